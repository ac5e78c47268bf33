// The query in the address's fragment, which browsers keep from the server and its log.

export interface Link {
  query: string;
  profile: string;
  model: string;
}

export function readLink(): Link | undefined {
  const fields = new URLSearchParams(location.hash.slice(1));
  const query = fields.get("query");
  return query ? { query, profile: fields.get("profile") ?? "ifcowl", model: fields.get("model") ?? "" } : undefined;
}

export function writeLink({ query, profile, model }: Link): void {
  const fields = new URLSearchParams({ profile, ...(model && { model }), query });
  history.replaceState(null, "", `#${fields.toString()}`);
}
