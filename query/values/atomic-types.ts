/** The built-in atomic types of XML Schema 1.1, and the two unions that need no schema. */

export class AtomicType {
  /** Without the prefix `xs`. */
  readonly name: string;
  readonly base: AtomicType | undefined;
  /** The ancestor just below `xs:anyAtomicType`. */
  readonly primitive: AtomicType;
  /** Set for a union. */
  readonly members: readonly AtomicType[] | undefined;

  constructor(name: string, base: AtomicType | undefined, members?: readonly AtomicType[]) {
    this.name = name;
    this.base = base;
    this.primitive = base?.base === undefined ? this : base.primitive;
    this.members = members;
  }

  /** Whether every value of this type is one of `other`. */
  derivesFrom(other: AtomicType): boolean {
    if (this === other) return true;
    if (this.members !== undefined) return this.members.every((member) => member.derivesFrom(other));
    if (other.members !== undefined) return other.members.some((member) => this.derivesFrom(member));
    return this.base?.derivesFrom(other) ?? false;
  }

  toString(): string {
    return `xs:${this.name}`;
  }
}

/** Each type and its base. A base comes before what derives from it. */
const BASES = {
  untypedAtomic: 'anyAtomicType',
  string: 'anyAtomicType',
  normalizedString: 'string',
  token: 'normalizedString',
  language: 'token',
  NMTOKEN: 'token',
  Name: 'token',
  NCName: 'Name',
  ID: 'NCName',
  IDREF: 'NCName',
  ENTITY: 'NCName',
  anyURI: 'anyAtomicType',
  boolean: 'anyAtomicType',
  double: 'anyAtomicType',
  float: 'anyAtomicType',
  decimal: 'anyAtomicType',
  integer: 'decimal',
  nonPositiveInteger: 'integer',
  negativeInteger: 'nonPositiveInteger',
  long: 'integer',
  int: 'long',
  short: 'int',
  byte: 'short',
  nonNegativeInteger: 'integer',
  positiveInteger: 'nonNegativeInteger',
  unsignedLong: 'nonNegativeInteger',
  unsignedInt: 'unsignedLong',
  unsignedShort: 'unsignedInt',
  unsignedByte: 'unsignedShort',
  duration: 'anyAtomicType',
  yearMonthDuration: 'duration',
  dayTimeDuration: 'duration',
  dateTime: 'anyAtomicType',
  dateTimeStamp: 'dateTime',
  date: 'anyAtomicType',
  time: 'anyAtomicType',
  gYearMonth: 'anyAtomicType',
  gYear: 'anyAtomicType',
  gMonthDay: 'anyAtomicType',
  gDay: 'anyAtomicType',
  gMonth: 'anyAtomicType',
  hexBinary: 'anyAtomicType',
  base64Binary: 'anyAtomicType',
  QName: 'anyAtomicType',
  NOTATION: 'anyAtomicType',
} as const;

type TypeName = keyof typeof BASES | 'anyAtomicType' | 'numeric' | 'error';

function defineTypes(): Readonly<Record<TypeName, AtomicType>> {
  const types = new Map([['anyAtomicType', new AtomicType('anyAtomicType', undefined)]]);
  const named = (name: string): AtomicType => types.get(name) as AtomicType;
  for (const [name, base] of Object.entries(BASES)) types.set(name, new AtomicType(name, named(base)));
  types.set('numeric', new AtomicType('numeric', undefined, ['double', 'float', 'decimal'].map(named)));
  types.set('error', new AtomicType('error', undefined, []));
  // The spread makes an object with fixed properties, which are read much faster than a dictionary's.
  return { ...Object.fromEntries(types) } as Record<TypeName, AtomicType>;
}

export const XS = defineTypes();

export function findAtomicType(local: string): AtomicType | undefined {
  return Object.hasOwn(XS, local) ? XS[local as TypeName] : undefined;
}
