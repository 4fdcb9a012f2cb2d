/** Finds every library module that a main module needs. Each is read once, so imports may form cycles. */
import { excerpt } from '../../xml/faults.ts';
import type { ModuleText, StaticEnvironment } from '../core/program.ts';
import { locate } from '../errors.ts';
import { queryLimits } from '../limits.ts';
import { parseModule } from '../syntax/modules.ts';
import { Source } from '../syntax/source.ts';
import type * as Syntax from '../syntax/tree.ts';
import { Module } from './module.ts';
import type { Scope } from './scope.ts';

type Import = Syntax.Declaration<'module-import'>;

export class Imports {
  /** By location. */
  readonly libraries = new Map<string, Module>();
  readonly #environment: StaticEnvironment;

  constructor(environment: StaticEnvironment) {
    this.#environment = environment;
  }

  /** Makes the imports of `main`, and of all the libraries that are read on the way. */
  link(main: Module): void {
    this.#linkOne(main);
    for (const library of this.libraries.values()) this.#linkOne(library);
  }

  #linkOne(importer: Module): void {
    const { scope } = importer;
    const namespaces = new Set<string>();
    const imports = importer.tree.declarations.filter((declaration) => declaration.kind === 'module-import');
    for (const declaration of imports) {
      const { uri } = declaration;
      if (uri === '') throw scope.error('XQST0088', "A module's namespace cannot be empty.", declaration);
      if (namespaces.has(uri)) throw scope.error('XQST0047', `"${excerpt(uri)}" is imported twice.`, declaration);
      namespaces.add(uri);
    }
    for (const declaration of imports) {
      for (const library of this.#find(declaration, scope)) importer.import(library, declaration.at);
    }
  }

  /** If the environment has none, an import without locations gets the modules that other imports have found. */
  #find(declaration: Import, scope: Scope): Set<Module> {
    const { uri, locations } = declaration;
    let found = this.#texts(declaration, scope).map((text) => this.#read(text, declaration, scope));
    if (found.length === 0 && locations.length === 0) {
      found = [...this.libraries.values()].filter(({ tree }) => tree.target?.uri === uri);
    }
    if (found.length > 0) return new Set(found);
    const where = locations.length === 0 ? '' : ` at ${excerpt(locations.join(', '))}`;
    const remedy = 'Store it in the database and give its name after "at", or supply a resolver.';
    throw scope.error('XQST0059', `No module for "${excerpt(uri)}" was found${where}. ${remedy}`, declaration);
  }

  #texts(declaration: Import, scope: Scope): readonly ModuleText[] {
    try {
      return this.#environment.loadModules(declaration.uri, declaration.locations, scope.context.baseUri);
    } catch (error) {
      throw locate(error, scope.place(declaration));
    }
  }

  #read({ location, text }: ModuleText, declaration: Import, scope: Scope): Module {
    let library = this.libraries.get(location);
    if (library === undefined) {
      if (this.libraries.size === queryLimits.modules) {
        throw scope.module.source.limitError('the library modules of a query', queryLimits.modules, '', declaration.at);
      }
      const source = new Source(text, location);
      library = new Module(
        parseModule(source),
        source,
        { namespaces: new Map(), baseUri: location },
        scope.module.shared,
      );
      this.libraries.set(location, library);
    }
    const { target } = library.tree;
    if (target?.uri === declaration.uri) return library;
    const found = target === undefined ? 'a main module' : `a module for "${excerpt(target.uri)}"`;
    const message = `${excerpt(location)} is ${found}, not a library for "${excerpt(declaration.uri)}".`;
    throw scope.error('XQST0059', message, declaration);
  }
}
