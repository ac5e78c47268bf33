// Settings that outlive a reload. Several servers may share one site, so each key has the page's path.

type Place = "localStorage" | "sessionStorage";

export function recall(place: Place, name: string): string {
  try {
    return window[place].getItem(`purlin${location.pathname}${name}`) ?? "";
  } catch {
    return "";
  }
}

export function remember(place: Place, name: string, value: string): void {
  try {
    window[place].setItem(`purlin${location.pathname}${name}`, value);
  } catch {
    // Where storage is blocked, a setting lasts until the page is left.
  }
}
