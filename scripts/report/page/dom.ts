type Child = Node | string;

/** Strings become text nodes, so no id is ever read as markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function byId<Found extends HTMLElement = HTMLElement>(id: string): Found {
  const found = document.getElementById(id);
  if (!found) throw new Error(`The file has no part "${id}". It may have been cut short.`);
  return found as Found;
}

/** A term and its value, for a `dl`. */
export function fact(term: Child, value: string): HTMLElement {
  return element('div', {}, element('dt', {}, term), element('dd', {}, value));
}

/** Moves the keyboard's place along with the view. */
export function goTo(control: HTMLElement): void {
  control.closest('section')?.scrollIntoView();
  control.focus({ preventScroll: true });
}

const styles = getComputedStyle(document.documentElement);
const colour = (name: string): string => styles.getPropertyValue(`--${name}`).trim();

/** The style sheet's colours, for what is drawn on a canvas. */
export const PALETTE = {
  counted: colour('counted'),
  road: colour('road'),
  noise: colour('noise'),
  onBreak: colour('break'),
  ink: colour('ink'),
  muted: colour('muted'),
  rule: colour('rule'),
};
