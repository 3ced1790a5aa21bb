/** A sorted copy in which numbers compare as numbers, so that minute 9 comes before minute 10 in any locale. */
export function sortByPath<Item>(items: readonly Item[], pathOf: (item: Item) => string): Item[] {
  return items
    .map((item) => {
      const path = pathOf(item);
      // The path itself settles ties, such as 06 and 6.
      return { item, key: `${path.replace(/\d+/g, (digits) => digits.padStart(20, '0'))}\0${path}` };
    })
    .sort((a, b) => (a.key < b.key ? -1 : Number(a.key > b.key)))
    .map(({ item }) => item);
}
