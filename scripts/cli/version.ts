// eslint-disable-next-line @typescript-eslint/no-require-imports
export const VERSION = (require('fleetmeter/package.json') as { version: string }).version;
