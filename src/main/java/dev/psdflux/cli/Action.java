package dev.psdflux.cli;

/** A command whose arguments have been filled in. */
interface Action {
  void run(Terminal terminal);
}
