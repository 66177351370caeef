/** Each page of a list call, to its end. A page may be empty without being the last. */
export async function* pagesOf<Page extends { nextPageToken: string }>(
  read: (pageToken: string) => Promise<Page>,
): AsyncGenerator<Page> {
  let pageToken = '';
  do {
    const page = await read(pageToken);
    yield page;
    pageToken = page.nextPageToken;
  } while (pageToken);
}

/** The items of a list call. It asks for no further page once it has `enough`. */
export async function allOf<Page extends { nextPageToken: string }, Item>(
  read: (pageToken: string) => Promise<Page>,
  itemsOf: (page: Page) => Item[],
  enough = Number.POSITIVE_INFINITY,
): Promise<Item[]> {
  const items: Item[] = [];
  for await (const page of pagesOf(read)) {
    if (items.push(...itemsOf(page)) >= enough) break;
  }
  return items;
}
