package dev.psdflux.bench;

import java.nio.file.Path;

/** A Stan program and its data. */
record StanFiles(Path program, Path data) {}
