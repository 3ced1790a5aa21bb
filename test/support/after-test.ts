const steps = [];

/** Has `step` run when the current test ends, the last registered first. */
export function afterTest(step) {
  steps.unshift(step);
}

/** A step that fails does not spare the others, whose processes would otherwise run on beside later tests. */
export async function undoAll() {
  const errors = [];
  for (const step of steps.splice(0)) {
    try {
      await step();
    } catch (error) {
      errors.push(error);
    }
  }
  if (errors.length > 0) throw errors[0];
}
