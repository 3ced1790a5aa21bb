import assert from 'node:assert/strict';
import { partitionHourOf } from '../../../activities/lake/paths/partition-of';

function check(hour, paths) {
  for (const path of paths) assert.equal(partitionHourOf(path), hour, path);
}

describe('partitionHourOf', () => {
  const layouts = [
    ...['2019/06/01/09', '2019/6/1/9', '2019-06-01/09', '2019-6-1/9', '2019_06_01/09', '2019.06.01/09', '20190601/09'],
    ...['2019-06-01T09', '2019-06-01-09', '2019-06-01 09', '2019060109', '20190601T09', '20190601_09', '201906010905'],
    ...['2019-06-01T09:05:00Z', '2019-06/01/09', '2019/201906/20190601/09', '2019/2019-06/2019-06-01/2019-06-01T09'],
    ...['year=2019/month=06/day=01/hour=09', 'Year=2019/Month=6/Day=1/Hour=9', 'y=2019/m=06/d=01/h=09'],
    ...['dt=2019-06-01/hour=9', 'date=20190601/hr=09', 'event_date=2019-06-01/event_hour=09', 'dt=2019-06-01/09'],
    ...['dt=2019-06-01-09', 'hour=2019-06-01 09%3A00%3A00', 'dt=2019-06-01/org=x/hour=09', 'month=201906/day=1/hour=9'],
  ];

  it('reads every layout, beneath other folders and with deeper ones', () => {
    for (const above of ['', 'events/', 'org=x/', '7/', '12/3/', '1042/', '2001/', 'depot=2001/7/', '200107/']) {
      for (const below of ['', '/05', '/minute=5', '/05/bus-7', '/2020/01/01/00']) {
        const paths = layouts.map((layout) => `${above}${layout}${below}/events.txt`);
        check('2019-06-01T09', paths);
      }
    }
  });

  it("falls back on the file's name", () => {
    check('2019-06-01T09', [
      ...['2019-06-01-09-5-0-events.txt', '2019-6-1-9-5-0-events.txt', 'events_2019-06-01T09:05:00Z.json'],
      ...['2019060109.json', 'x-20190601T090500Z.json.gz', '20190601090500123.json', '2019_06_01_0905.txt'],
      ...['bus-2001-1-2-2019-06-01-09.json', '12345678-2019-06-01-09.json', 'stream-1-2019-06-01-09-05-00-3f2a'],
      ...['a/b/2019-06-01-09.json', '2019/06/01/2019-06-01-09.json', '2019/06/01/bus/12/2019-06-01-09.json'],
    ]);
  });

  it('puts the folders before the name', () => {
    check('2019-06-01T09', ['2019/06/01/09/2020-01-01-00.json']);
  });

  it("lets a name differ from its day's or month's folder by a day and no more", () => {
    check('2019-05-31T00', ['2019/06/01/2019-05-31-00.json', '2019/06/2019-05-31-00.json']);
    check('2019-06-02T23', ['2019/06/01/2019-06-02-23.json']);
    check(null, ['2019/06/01/2019-05-30-23.json', '2019/06/01/2019-06-03-00.json', '2019/06/2019-07-02-00.json']);
    check(null, ['2020-01-15/2019/06/01/09/events.txt']);
  });

  it('gives no hour to impossible or incomplete dates', () => {
    check('2020-02-29T00', ['2020/02/29/00/x']);
    check(null, [
      ...['2019/02/29/09/x', '2019/13/01/09/x', '2019/06/00/09/x', '2019/06/31/09/x', '2019/06/01/24/05/x'],
      ...['2019-02-30-09.json', '2019-06-01-24.json', '2019023009/x', '01-06-2019-09.json', '1559379600.json'],
      ...[
        '2019/06/01/x',
        '2019-06-01.json',
        '2019/06/01/09',
        '2019/06/01/vehicle=9/x',
        'year=2019/day=06/month=01/hour=09/x',
      ],
    ]);
  });
});
