// What the nights owe, and what a person is told of them.
// It reasons from the runs, and knows neither SQL nor Temporal.
export { nightTimeOf } from './night-time';
export { composeNotice, type NightEnd, type Notice, type Untold } from './notice';
export {
  countHours,
  describeHours,
  failedHours,
  hourAt,
  hoursOfNight,
  owedHours,
  rangeOf,
  rangesOfHours,
  spanOf,
  without,
  type Night,
  type Past,
  type NightHours,
} from './owed-hours';
export { postNotice } from './post-notice';
