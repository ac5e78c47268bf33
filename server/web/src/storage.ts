// Settings that outlive a reload. Several servers may share one site, so each key has the page's path.

type StorageArea = "localStorage" | "sessionStorage";

export function recall(area: StorageArea, name: string): string {
  try {
    return window[area].getItem(`purlin${location.pathname}${name}`) ?? "";
  } catch {
    return "";
  }
}

export function remember(area: StorageArea, name: string, value: string): void {
  try {
    window[area].setItem(`purlin${location.pathname}${name}`, value);
  } catch {
    // Where storage is blocked, a setting lasts until the page is left.
  }
}
