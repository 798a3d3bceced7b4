// Finds what would break a program that was written against older declarations.
//
// TypeScript's own test of assignability will not do. To it, two copies of a class with private members
// are unrelated, a method may narrow its parameters, and one more error code is a break.

import ts from "typescript";
import { ENTRIES, load } from "./program.js";

const { Optional, Type, Value } = ts.SymbolFlags;
const { Abstract, NonPublicAccessibilityModifier, Readonly } = ts.ModifierFlags;

/** Which way a value goes: the package gives it to the program, or takes it from the program. */
const GIVEN = "given";
const TAKEN = "taken";
const opposite = (flow) => (flow === GIVEN ? TAKEN : GIVEN);

/** A line for each break between two folders of declarations. */
export function breaks(released, today) {
  const program = load([released, today]);
  const comparison = new Comparison(program);
  const found = ENTRIES.flatMap((entry) => {
    const exported = program.exports(today, entry);
    return program.exports(released, entry).flatMap((old) => {
      const now = exported.find(({ name }) => name === old.name);
      if (!now) return [`${old.name} is not exported from ${entry}`];
      return comparison.symbols(program.resolve(old), program.resolve(now));
    });
  });
  return [...new Set(found)];
}

const has = (node, modifiers) => node !== undefined && (ts.getCombinedModifierFlags(node) & modifiers) !== 0;
const isPublic = (node) =>
  !has(node, NonPublicAccessibilityModifier) && !(node?.name && ts.isPrivateIdentifier(node.name));
const isReadonly = ({ flags, valueDeclaration }) =>
  has(valueDeclaration, Readonly) || (flags & ts.SymbolFlags.Accessor) === ts.SymbolFlags.GetAccessor;
const isClass = (type) => type.isClass() || type.target?.isClass();
const members = (type) => (type.isUnion() ? type.types : [type]);

/** Each method returns the breaks that it finds. `at` says where, for a person. */
class Comparison {
  #checker;
  #files;
  /** The types that are being compared, since one can contain itself. */
  #open = new Set();

  constructor({ checker, files }) {
    this.#checker = checker;
    this.#files = files;
  }

  symbols(old, now) {
    const checker = this.#checker;
    const at = old.name;
    if ([Value, Type].some((meaning) => old.flags & meaning && !(now.flags & meaning))) {
      return [`${at} is another kind of thing`];
    }
    const found = [];
    if (old.flags & Value) {
      found.push(...this.#types(checker.getTypeOfSymbol(old), checker.getTypeOfSymbol(now), GIVEN, at));
    }
    if (old.flags & Type) {
      const [before, after] = [old, now].map((symbol) => checker.getDeclaredTypeOfSymbol(symbol));
      found.push(
        ...(isClass(before) ? this.#objects(before, after, GIVEN, at) : this.#types(before, after, GIVEN, at)),
      );
    }
    return found;
  }

  #types(old, now, flow, at) {
    if (old === now || this.#open.has(old)) return [];
    if (old.isUnion() || now.isUnion()) return this.#unions(old, now, flow, at);
    const changed = [`${at} was ${this.#name(old)}, and is ${this.#name(now)}`];
    // Only the package makes an instance, and each class is compared on its own.
    if (isClass(old) || isClass(now)) return old.symbol?.name === now.symbol?.name ? [] : changed;
    // Such as an array, a tuple or a promise.
    if (old.target && old.target === now.target) {
      const [before, after] = [old, now].map((type) => this.#checker.getTypeArguments(type));
      return before.flatMap((type, index) => this.#types(type, after[index], flow, at));
    }
    if (this.#isOurs(old) && this.#isOurs(now)) return this.#objects(old, now, flow, at);
    const [from, to] = flow === GIVEN ? [now, old] : [old, now];
    return this.#checker.isTypeAssignableTo(from, to) ? [] : changed;
  }

  /** A list of names, such as the error codes, may grow whichever way it goes, but may not shrink. */
  #unions(old, now, flow, at) {
    const fits = (before, after) => this.#types(before, after, flow, at).length === 0;
    const isList = members(old).some((type) => type.isStringLiteral());
    const lost = members(old)
      .filter((before) => flow === TAKEN || before.isStringLiteral())
      .filter((before) => !members(now).some((after) => fits(before, after)));
    const gained = members(now)
      .filter((after) => flow === GIVEN && !(isList && after.isStringLiteral()))
      .filter((after) => !members(old).some((before) => fits(before, after)));
    return [
      ...lost.map((type) => `${at} no longer has ${this.#name(type)} as it was`),
      ...gained.map((type) => `${at} can now be another ${this.#name(type)}`),
    ];
  }

  #objects(old, now, flow, at) {
    this.#open.add(old);
    const { Call, Construct } = ts.SignatureKind;
    const found = [
      ...this.#properties(old, now, flow, at),
      ...[Call, Construct].flatMap((kind) => this.#overloads(old, now, kind, flow, at)),
    ];
    this.#open.delete(old);
    return found;
  }

  #properties(old, now, flow, at) {
    const checker = this.#checker;
    const [before, after] = [old, now].map((type) =>
      type.getProperties().filter(({ valueDeclaration }) => isPublic(valueDeclaration)),
    );
    const found = before.flatMap((was) => {
      const path = `${at}.${was.name}`;
      const is = after.find(({ name }) => name === was.name);
      if (!is) return [`${path} has gone`];
      if (flow === GIVEN && isReadonly(is) && !isReadonly(was)) return [`${path} is now read-only`];
      // An optional property's type has `undefined` in it.
      return this.#types(checker.getTypeOfSymbol(was), checker.getTypeOfSymbol(is), flow, path);
    });
    const added = after.filter(({ name }) => !before.some((was) => was.name === name));
    const needed = added.filter(({ flags }) => flow === TAKEN && !(flags & Optional));
    return [...found, ...needed.map(({ name }) => `${at}.${name} is now needed`)];
  }

  #overloads(old, now, kind, flow, at) {
    const usable = (type) => {
      const isAbstract = has(type.symbol?.valueDeclaration, Abstract) && kind === ts.SignatureKind.Construct;
      const all = isAbstract ? [] : this.#checker.getSignaturesOfType(type, kind);
      return all.filter(({ declaration }) => isPublic(declaration));
    };
    return usable(old).flatMap((was) => {
      const tries = usable(now).map((is) => this.#signatures(was, is, flow, at));
      return tries.find((found) => found.length === 0) ?? tries[0] ?? [`${at} can no longer be called so`];
    });
  }

  #signatures(old, now, flow, at) {
    const checker = this.#checker;
    const needed = ({ parameters }) =>
      parameters.filter(({ valueDeclaration }) => !checker.isOptionalParameter(valueDeclaration)).length;
    if (now.parameters.length < old.parameters.length) return [`${at} has fewer parameters`];
    if (flow === GIVEN && needed(now) > needed(old)) return [`${at} needs more arguments`];
    const found = old.parameters.flatMap((was, index) => {
      const [before, after] = [was, now.parameters[index]].map((symbol) => checker.getTypeOfSymbol(symbol));
      return this.#types(before, after, opposite(flow), `${at}(${was.name})`);
    });
    const result = old.getReturnType();
    if (flow === GIVEN && result.flags & ts.TypeFlags.Void) return found;
    return [...found, ...this.#types(result, now.getReturnType(), flow, `${at}()`)];
  }

  /** Whether it is an object or a function that the package declares. */
  #isOurs({ symbol }) {
    return this.#files.includes(symbol?.declarations?.[0]?.getSourceFile());
  }

  #name(type) {
    return this.#checker.typeToString(type);
  }
}
