/** A browser may forbid storage, or have no room. The page then works on, and forgets. */
type Area = 'localStorage' | 'sessionStorage';

export function recall(area: Area, key: string): string | undefined {
  try {
    return window[area].getItem(`deweydb.${key}`) ?? undefined;
  } catch {
    return undefined;
  }
}

export function remember(area: Area, key: string, value: string | undefined): void {
  try {
    if (value === undefined) window[area].removeItem(`deweydb.${key}`);
    else window[area].setItem(`deweydb.${key}`, value);
  } catch {
    // Nothing depends on it.
  }
}
