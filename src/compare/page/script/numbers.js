// Numbers as people read them.

const GROUPED = new Intl.NumberFormat("en");
const COMPACT = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });
const PERCENT = new Intl.NumberFormat("en", { style: "percent", maximumSignificantDigits: 2 });

/** @param {number} count */
export function grouped(count) {
  return GROUPED.format(count);
}

/**
 * At most five characters, as in 12.3K.
 * @param {number} count
 */
export function compact(count) {
  return COMPACT.format(count);
}

/** @param {number} share */
export function percent(share) {
  return PERCENT.format(share);
}

/** @param {number} difference */
export function signed(difference) {
  if (difference === 0) {
    return "";
  }
  return (difference > 0 ? "+" : "−") + grouped(Math.abs(difference));
}
