import { looksLikeDegrees } from '../find-under';
import { Parent } from '../nested-rows';
import type { ElementVisitor } from './element-stream';

/** The name by which `fields` reaches the text of a record's own element. */
const TEXT = '$text';

export interface XmlRecord {
  /** Attributes and the texts of elements, by their dotted paths. A path that comes again has a list. */
  own: Record<string, string | string[]>;
  parent: Parent | null;
  line: number;
  isTooLarge: boolean;
}

interface OpenElement {
  /** From the root, or within a record from that. */
  path: string;
  /** Null for a record, and for all within it. */
  parent: Parent | null;
  /** Whether it has no attributes, so that even no text is its value. */
  isBare: boolean;
  hasChildren: boolean;
}

/** Gathers the elements whose dotted path ends in `under`, and what the elements around them say. */
export class RecordFinder implements ElementVisitor {
  /** The records since the caller last emptied this. */
  readonly found: XmlRecord[] = [];
  /** The path of the first value outside all records that looks like a coordinate. */
  strayPlace: string | null = null;
  private readonly elements: OpenElement[] = [];
  private record: XmlRecord | null = null;
  private recordStart = 0;

  /** `isWanted` says which paths to keep of each parent. */
  constructor(
    private readonly under: string,
    private readonly isWanted: (path: string) => boolean,
    private readonly maxLength: number,
  ) {}

  open(name: string, attributes: [string, string][], line: number, place: number): void {
    const outer = this.elements.at(-1);
    if (outer) outer.hasChildren = true;
    let path = outer?.path ? `${outer.path}.${name}` : name;
    const around = outer?.parent ?? null;
    if (!this.record && `.${path}`.endsWith(`.${this.under}`)) {
      this.record = { own: Object.create(null) as XmlRecord['own'], parent: around, line, isTooLarge: false };
      this.recordStart = place;
      path = '';
    }
    const parent = this.record ? null : new Parent(around);
    this.elements.push({ path, parent, isBare: attributes.length === 0, hasChildren: false });
    for (const [key, value] of attributes) this.add(path ? `${path}.${key}` : key, value, place);
  }

  close(text: string, place: number): void {
    const { path, parent, isBare, hasChildren } = this.elements.pop()!;
    if (!hasChildren && (text !== '' || isBare)) this.add(path || TEXT, text, place);
    if (parent) parent.isOpen = false;
    if (path !== '') return;
    this.record!.isTooLarge = place - this.recordStart > this.maxLength;
    this.found.push(this.record!);
    this.record = null;
  }

  private add(path: string, value: string, place: number): void {
    if (!this.record) return this.addToParents(path, value);
    if (place - this.recordStart > this.maxLength) return;
    const { own } = this.record;
    const earlier = own[path];
    if (Array.isArray(earlier)) earlier.push(value);
    else own[path] = earlier === undefined ? value : [earlier, value];
  }

  private addToParents(path: string, value: string): void {
    if (this.strayPlace === null && looksLikeDegrees(value)) this.strayPlace = path;
    for (const element of this.elements) {
      const inner = path.slice(element.path.length + 1);
      if (this.isWanted(inner)) element.parent!.set(inner, value);
    }
  }
}
