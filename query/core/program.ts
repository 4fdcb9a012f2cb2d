/** A whole query in the core language, and what the normaliser needs in order to make one. */
import type { XmlName } from '../../xml/model.ts';
import type { Place } from '../errors.ts';
import type { SequenceType } from '../values/sequence-type.ts';
import type { Expression, Parameter } from './expression.ts';
import type { StaticContext } from './static-context.ts';

/** A variable of a prolog, or one that the caller supplies undeclared. It is evaluated when it is first used. */
export interface Global {
  readonly name: XmlName;
  readonly type: SequenceType | undefined;
  readonly isExternal: boolean;
  /** Its value, or an external variable's default. It is set once all names are known. */
  value: Expression | undefined;
  readonly place: Place;
}

export interface UserFunction {
  readonly name: XmlName;
  readonly parameters: readonly Parameter[];
  readonly result: SequenceType;
  readonly isUpdating: boolean;
  /** It is set once all names are known. */
  body: Expression;
  readonly place: Place;
}

export interface ContextItemDeclaration {
  /** Each module that declares it may give a type. */
  readonly types: readonly SequenceType[];
  /** True too if no module declares it. */
  readonly isExternal: boolean;
  readonly value: Expression | undefined;
  readonly place: Place;
}

export interface Program {
  readonly body: Expression;
  readonly isUpdating: boolean;
  readonly contextItem: ContextItemDeclaration;
  readonly globals: readonly Global[];
  readonly functions: readonly UserFunction[];
  /** The main module's. */
  readonly context: StaticContext;
  /** The output declarations in order: the local name of each parameter, and its value as written. */
  readonly output: ReadonlyMap<string, string>;
  /** Whether it has asked the environment for a module, so that its text alone does not say what it is. */
  readonly importsModules: boolean;
}

export interface ModuleText {
  /** Its base URI, and what tells two modules apart. For a stored module, its name. */
  readonly location: string;
  readonly text: string;
}

/** `fn:load-xquery-module` gets a program whose body is a map of the module's public variables and functions. */
export interface StaticEnvironment {
  /** They add to the predeclared prefixes. '' sets the default namespace of elements and types. */
  readonly namespaces: ReadonlyMap<string, string>;
  /** The caller's variables, as `local`, `prefix:local` or `Q{uri}local`. One that no prolog declares is in scope too. */
  readonly variables: readonly string[];
  readonly baseUri: string | undefined;
  /** The modules for one import, or none. `locations` are as written, and `baseUri` is the importing module's. */
  loadModules(namespace: string, locations: readonly string[], baseUri: string | undefined): readonly ModuleText[];
}
