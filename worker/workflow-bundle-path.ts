/** The prebuilt workflows, for a worker's `workflowBundle: { codePath }`. They need this package's version of the SDK. */
export function workflowBundlePath(): string {
  return require.resolve('fleetmeter/workflow-bundle');
}
