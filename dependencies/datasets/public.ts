export {}; // TODO
