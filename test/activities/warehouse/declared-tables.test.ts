import assert from 'node:assert/strict';
import { join } from 'node:path';
import ts from 'typescript';
import { FIGURES, PERIOD_FIGURES, snakeCase } from '../../../activities/figures';
import { createWarehouse, migrate, parseDatabaseUrl } from '../../../activities/warehouse';
import { MIGRATIONS } from '../../../activities/warehouse/migrations/list';
import { afterTest } from '../../support/after-test';
import { ROOT } from '../../support/lakes';
import { newDatabaseUrl } from '../../support/servers/shared-servers';
import { newWarehouse } from '../../support/warehouses';

describe('what is declared of the warehouse', () => {
  it('has the tables, views and columns that the migrations make', async () => {
    const { db } = await newWarehouse('sqlite');
    const declared = declaredTables();
    const made = await db('sqlite_master')
      .whereIn('type', ['table', 'view'])
      .whereRaw("name not like 'sqlite%' and name not like 'fm_migrations%'");
    assert.deepEqual(Object.keys(declared).sort(), made.map(({ name }) => name).sort());
    for (const { name, type: kind } of made) {
      const columns = Object.entries(await db(name).columnInfo());
      assert.deepEqual(Object.keys(declared[name]).sort(), columns.map(([column]) => column).sort(), name);
      // SQLite does not know the types of a view's columns.
      for (const [column, { type, nullable }] of kind === 'table' ? columns : []) {
        const expected = { isNumber: !/text|char|time|date/.test(type), nullable };
        assert.deepEqual(declared[name][column], expected, `${name}.${column}`);
      }
    }
  });

  it('names the migration that brought each figure', async () => {
    const warehouse = await createWarehouse(parseDatabaseUrl(await newDatabaseUrl('sqlite')), 'write');
    afterTest(() => warehouse.close());
    const columns = [
      ...FIGURES.map(({ column, since }) => ['vehicle_period_distances', column, since]),
      ...PERIOD_FIGURES.map(({ key, figure }) => ['period_distances', snakeCase(key), figure.since]),
    ];
    for (let count = 1; count <= MIGRATIONS.size; count++) {
      await migrate(warehouse, {}, new Map([...MIGRATIONS].slice(0, count)));
      for (const [table, column, since] of columns) {
        const isThere = column in (await warehouse.db(table).columnInfo());
        assert.equal(isThere, since <= count, `${table}.${column} after migration ${count}`);
      }
    }
  });
});

/** The interface `Tables`, as the compiler sees it. */
function declaredTables() {
  const file = join(ROOT, 'activities', 'warehouse', 'tables.ts');
  const program = ts.createProgram([file], { strict: true, types: [], lib: ['lib.es2023.d.ts'] });
  const checker = program.getTypeChecker();
  const tables = checker.getSymbolAtLocation(program.getSourceFile(file)).exports.get('Tables');
  const members = (type, describe) =>
    Object.fromEntries(type.getProperties().map((one) => [one.name, describe(checker.getTypeOfSymbol(one))]));
  return members(checker.getDeclaredTypeOfSymbol(tables), (table) =>
    members(table, (column) => ({
      isNumber: checker.isTypeAssignableTo(column.getNonNullableType(), checker.getNumberType()),
      nullable: checker.isTypeAssignableTo(checker.getNullType(), column),
    })),
  );
}
