/** PARTIALLY_FILLED reads "Partially filled". */
export function wordsOf(constant: string): string {
  return constant.charAt(0).toUpperCase() + constant.slice(1).toLowerCase().replaceAll('_', ' ');
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}

export function accountLabel({ id, name }: { id: string; name: string }): string {
  return `${name} #${id}`;
}
