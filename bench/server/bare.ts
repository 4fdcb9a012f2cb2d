/** The least that a fastify server can do: one GET route, with no input and a constant answer. */
import fastify from 'fastify';

const app = fastify().get('/', (_, reply) => void reply.send({ hello: 'world' }));
console.log(await app.listen({ host: '127.0.0.1', port: 0 }));
