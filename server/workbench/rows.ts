/** What the workbench's rows of the route table have in common. */
export const READING = { method: 'GET', access: 'read', hidden: true } as const;
export const SENDING = { ...READING, method: 'POST', body: { 'application/json': { type: 'object' } } } as const;
