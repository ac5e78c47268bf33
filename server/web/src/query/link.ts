// The query in the address's fragment, which browsers keep from the server and its log.

export interface Link {
  query: string;
  profile: string;
  /** An old link has none, which stands for all. */
  models: string[];
}

export function readLink(): Link | undefined {
  const fields = new URLSearchParams(location.hash.slice(1));
  const query = fields.get("query");
  return query ? { query, profile: fields.get("profile") ?? "ifcowl", models: fields.getAll("model") } : undefined;
}

export function writeLink({ query, profile, models }: Link): void {
  const fields = new URLSearchParams([
    ["profile", profile],
    ...models.map((name) => ["model", name]),
    ["query", query],
  ]);
  history.replaceState(null, "", `#${fields.toString()}`);
}
