export type FileReader = Record<string, never>; // TODO
