import assert from 'node:assert/strict';
import { isPassedOver } from '../../../activities/lake/paths/is-passed-over';

describe('isPassedOver', () => {
  it('knows hidden files, markers, uploads and litter, in any case', () => {
    const names = [
      ...[
        '.DS_Store',
        '._a.json',
        '.a.txt.crc',
        '_SUCCESS',
        '_SUCCESS.txt',
        '_temporary',
        '_delta_log',
        '_committed_1',
      ],
      ...['12_$folder$', 'a.json.tmp', 'a.part', 'a.partial', 'a.crdownload', 'a.txt._COPYING_', 'a.inprogress'],
      ...['a.filepart', 'Thumbs.db', 'desktop.ini', '__MACOSX', '~$a.txt', 'a.txt~', '$RECYCLE.BIN', 'lost+found'],
      'a.json:Zone.Identifier',
    ];
    const spellings = names.flatMap((name) => [name, name.toUpperCase(), name.toLowerCase()]);
    assert.deepEqual(
      spellings.filter((name) => !isPassedOver(name)),
      [],
    );
  });

  it('keeps data whose names only look alike', () => {
    const names = ['part-00000', 'a.part.json', 'a.tmp.gz', '_events.json', '_1.txt.gz', '_day=01', 'tmp', 'a~b.txt'];
    assert.deepEqual(names.filter(isPassedOver), []);
  });
});
