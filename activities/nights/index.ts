// What the nights owe, whether they are healthy, and what a person is told of them.
// It reasons from the ledger of runs, and knows neither SQL nor Temporal.
export { nightProblems, nightTimeOf } from './health';
export { composeNotice, type NightEnd, type Notice } from './notice';
export {
  countHours,
  describeHours,
  hourAt,
  hoursOfNight,
  owedHours,
  rangeOf,
  rangesOfHours,
  spanOf,
  without,
  type Night,
  type NightHours,
} from './owed-hours';
export { postNotice } from './post-notice';
