package dev.psdflux.stan.container;

import dev.psdflux.stan.builtin.Library;

/** Stan's functions that build, cut, rearrange and summarise containers. */
public final class ContainerLibrary {
  private ContainerLibrary() {}

  public static void register(Library library) {
    Layout.register(library);
    Builders.register(library);
    Slices.register(library);
    Concatenation.register(library);
    Reductions.register(library);
    Sorting.register(library);
  }
}
