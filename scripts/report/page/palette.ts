const styles = getComputedStyle(document.documentElement);
const colour = (name: string): string => styles.getPropertyValue(`--${name}`).trim();

/** The style sheet's colours, for what is drawn on a canvas. */
export const PALETTE = {
  counted: colour('counted'),
  noise: colour('noise'),
  onBreak: colour('break'),
  ink: colour('ink'),
  muted: colour('muted'),
  rule: colour('rule'),
};
