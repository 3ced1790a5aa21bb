import { Geodesic } from 'geographiclib-geodesic';

const ms = (time) => Date.parse(time);
const hex = (text) => Buffer.from(text).toString('hex');
const byRank = (rank) => (a, b) =>
  rank(a)
    .map((value, n) => value - rank(b)[n])
    .find(Boolean) ?? 0;

/**
 * The raw figures of some well-formed events, worked out slowly and straight from docs/rules.md, with none of the
 * product's code: `{ 'organization period': { vehicle: figures } }`. An event's `label` stands for that of a mapped position.
 */
export function byTheRules(events) {
  const result = {};
  for (const { organization_id: organization, data } of events.filter((one) => one.event === 'create')) {
    const about = (on, id) =>
      events.filter((one) => one.organization_id === organization && one.on === on && one.data.id === id);
    const history = about('operating_period', data.id);
    const [create] = history
      .filter((one) => one.event === 'create')
      .sort(byRank((one) => [-ms(one.at), ms(one.data.start), ms(one.data.finish)]));
    if (history.some((one) => one.event === 'delete' && ms(one.at) >= ms(create.at))) continue;
    const vehicles = (result[`${organization} ${data.id}`] = {});
    for (const id of new Set(events.map((one) => one.data.id))) {
      const figures = vehicleFigures(about('vehicle', id), ms(create.data.start), ms(create.data.finish));
      if (figures !== null) vehicles[id] = figures;
    }
  }
  return result;
}

function vehicleFigures(events, start, finish) {
  const { fixes, hops, isIn } = trackOf(events, start, finish);
  if (!isIn) return null;
  const sum = (some) => ({
    rawM: some.reduce((total, hop) => total + hop.metres, 0),
    seconds: some.reduce((total, hop) => total + hop.to.at - hop.from.at, 0) / 1000,
  });
  const labels = new Set((hops.length > 0 ? hops.map((hop) => hop.from) : [fixes[0]]).map((one) => one.label));
  const across = trackOf(events, start, finish + 24 * 3_600_000).hops.filter(
    ({ from, to }) => from.at < finish && to.at > finish,
  );
  return {
    ...sum(hops),
    labels: Object.fromEntries(
      [...labels].map((label) => [label, sum(hops.filter((hop) => hop.from.label === label))]),
    ),
    firstMs: fixes[0].at,
    lastMs: fixes.at(-1).at,
    borderM: sum(across).rawM,
  };
}

/** A vehicle's fixes in a period, and the hops that count. */
function trackOf(events, start, finish) {
  const times = (kind, breakId) =>
    events.filter((one) => one.event === kind && one.data.break_id === breakId).map((one) => ms(one.at));
  const deregistrations = times('deregister');
  const breaks = [...new Set(events.flatMap((one) => one.data.break_id ?? []))]
    .flatMap((id) => usesOf(times('break_begin', id), times('break_end', id)))
    .flatMap(({ begins, ends }) => {
      const begin = Math.min(...begins);
      if (ends.length === 0 && (begin < start || begin > finish)) return [];
      const end = ends.length > 0 ? Math.max(...ends) : Math.min(...deregistrations.filter((at) => at >= begin));
      return end > begin ? [[begin, end]] : [];
    });
  const fixes = events
    .filter((one) => one.data.location)
    .map(({ at, label = '', data: { location } }) => ({ ...location, label, at: ms(location.at), eventAt: ms(at) }))
    .filter(({ at }) => at >= start && at <= finish)
    .sort((a, b) => (hex(a.label) < hex(b.label) ? -1 : 1))
    .sort(byRank((one) => [one.at, one.eventAt, one.lat, one.lng]))
    .filter((one, n, all) => all[n - 1]?.at !== one.at);
  const inBreak = (from, to) => breaks.some(([begin, end]) => from < end && to > begin);
  const hops = fixes
    .slice(1)
    .map((to, n) => ({ from: fixes[n], to }))
    .filter(({ from, to }) => !inBreak(from.at, to.at) && !deregistrations.some((at) => at >= from.at && at < to.at))
    .map(({ from, to }) => ({ from, to, metres: Geodesic.WGS84.Inverse(from.lat, from.lng, to.lat, to.lng).s12 }));
  return { fixes, hops, isIn: !fixes.every(({ at }) => inBreak(at, at)) };
}

/** The events of one break id, parted into its breaks. */
function usesOf(begins, ends) {
  const events = [...ends.map((at) => [at, 0]), ...begins.map((at) => [at, 1])].sort(byRank((one) => one));
  const uses = [];
  events.forEach(([at, isBegin], n) => {
    const use = uses.at(-1);
    const isMuchLater = use && at - events[n - 1][0] > 12 * 3_600_000;
    const hasEnded = use && Math.max(...use.ends) > Math.min(...use.begins);
    if (!use || (isBegin ? hasEnded || isMuchLater : isMuchLater && !events[n - 1][1]))
      uses.push({ begins: [], ends: [] });
    uses.at(-1)[isBegin ? 'begins' : 'ends'].push(at);
  });
  return uses;
}
