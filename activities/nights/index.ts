// What the nights owe, whether they are healthy, and what a person is told of them.
// It reasons from the ledger of runs, and knows neither SQL nor Temporal.
export { nightProblems, nightTimeOf } from './health';
export { composeNotice, type NightEnd, type Notice } from './notice';
export { hoursOfNight, rangesOfHours, type Night, type NightHours, owedHours } from './owed-hours';
export { postNotice } from './post-notice';
