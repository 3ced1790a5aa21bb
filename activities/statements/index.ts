// Which periods' figures may be added or averaged, and the sums that people bill on.
// Pure, and needs nothing from Node: the report's page imports it too.
export { groupsOf, namesOf, overlapping, type Group, type NamedPeriod } from './groups';
export { headlinesOf, type Headline, type HeadlinePeriod } from './headlines';
