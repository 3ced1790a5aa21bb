const steps = [];

/** Has `step` run when the current test ends, the last registered first. */
export function afterTest(step) {
  steps.unshift(step);
}

export async function undoAll() {
  for (const step of steps.splice(0)) await step();
}
