import type { JsonObject } from '../../events/values';
import { findUnder, Rank, rankOfRecord } from '../find-under';
import type { ElementVisitor } from './element-stream';

interface Element {
  /** From the root, with a dot before each name. */
  path: string;
  name: string;
  attributes: [string, string][];
  text: string;
  children: Element[];
}

/** Gathers a document, to tell by its shape which element is the record. */
export class ElementTree implements ElementVisitor {
  private readonly top: Element = { path: '', name: '', attributes: [], text: '', children: [] };
  private readonly opened = [{ element: this.top, childNames: new Set<string>() }];
  private readonly paths = new Set<string>();
  private readonly repeated = new Set<string>();

  open(name: string, attributes: [string, string][]): void {
    const { element: outer, childNames } = this.opened.at(-1)!;
    const element: Element = { path: `${outer.path}.${name}`, name, attributes, text: '', children: [] };
    (childNames.has(name) ? this.repeated : this.paths).add(element.path);
    childNames.add(name);
    outer.children.push(element);
    this.opened.push({ element, childNames: new Set() });
  }

  close(text: string): void {
    this.opened.pop()!.element.text = text;
  }

  /** The shortest end of the records' path that no other element shares. */
  findRecords(): string | undefined {
    const listed = findUnder([this.toObject(this.top)]);
    const isListed = listed.length > 0 && listed.at(-1) !== '*';
    const steps = isListed ? listed.slice(listed.lastIndexOf('*') + 1) : this.findLoneRecord();
    const ends = steps.map((_, n) => steps.slice(-1 - n).join('.'));
    const isOwn = (end: string): boolean =>
      [...this.paths].every((path) => !path.endsWith(`.${end}`) || `${path}.`.includes(`.${ends.at(-1)}.`));
    return ends.find(isOwn);
  }

  /** The innermost element that shows all that there is, but not the root, which the next file may fill with many. */
  private findLoneRecord(): string[] {
    const rankOf = (element: Element): Rank => rankOfRecord(this.toObject(element));
    let [found] = this.top.children;
    if (!found || rankOf(found) < Rank.Span) return [];
    let rank = rankOf(found) > Rank.Place ? Rank.Place : rankOf(found);
    for (let inner; (inner = found.children.find((child) => rankOf(child) >= rank)); rank = rankOf(found))
      found = inner;
    return found.path.split('.').slice(1);
  }

  private toObject({ attributes, children, text }: Element): JsonObject {
    const object = Object.create(null) as JsonObject;
    for (const [name, value] of attributes) object[name] = value;
    if (text !== '') object.$text = text;
    for (const child of children) {
      const value = child.attributes.length + child.children.length > 0 ? this.toObject(child) : child.text;
      const earlier = object[child.name];
      if (Array.isArray(earlier)) earlier.push(value);
      else object[child.name] = this.repeated.has(child.path) ? [value] : value;
    }
    return object;
  }
}
