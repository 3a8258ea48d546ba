export function runPage(): void
