export type FileWriter = Record<string, never>; // TODO
