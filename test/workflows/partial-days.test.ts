import assert from 'node:assert/strict';
import { readTotals } from '../../index';
import { dateOf, depot, upload } from '../support/depot';

const VANS = ['a', 'b', 'c', 'd', 'e', 'f'];
const dayOf = (day, { vans = VANS, minutes = 360 } = {}) =>
  Object.assign({}, ...vans.map((van) => upload(van, day, 8, minutes)));

describe('a day whose files hold two minutes', () => {
  it('is named everywhere and told once, unlike a holiday, until the rest arrives', async () => {
    const site = await depot({ ...dayOf(0), ...dayOf(1), ...dayOf(2, { vans: ['a'] }) }, { lookbackDays: 3 });
    const events = async () => (await site.notices()).flatMap((notice) => notice.events);
    const exampleOf = ({ warnings }) => warnings.find(({ code }) => code === 'partial_periods')?.examples[0];
    assert.match(exampleOf((await site.night(3)).answer), /06-03-day of default: 1 vehicle, where others have 6$/);
    assert.deepEqual(await events(), []);

    site.write(dayOf(3, { minutes: 2 }));
    const cut = /06-04-day of default: the fixes of its 6 vehicles cover 2 min of 24 h, where others cover 6 h$/;
    assert.match(exampleOf((await site.night(4)).answer), cut);
    assert.match(exampleOf(await site.status({ date: dateOf(3) })), cut);
    assert.match(exampleOf(await readTotals(site.warehouse, { date: dateOf(3) })), cut);
    assert.equal(exampleOf(await site.status({ date: dateOf(1) })), undefined);
    await site.night(5);
    assert.deepEqual(await events(), ['periods_cut_short']);
    assert.match((await site.notices())[0].text, /little data for 1 finished period.*cover 2 min/s);

    site.write(dayOf(3));
    await site.night(5);
    assert.equal(exampleOf(await site.status({ date: dateOf(3) })), undefined);
  });
});
