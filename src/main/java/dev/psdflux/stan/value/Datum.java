package dev.psdflux.stan.value;

/**
 * One entry of a data file, before a declaration gives it a type.
 *
 * @param sizes the lengths of its nested lists, as far as an empty one; none for a number
 * @param numbers with the last index fastest
 * @param flaw why it cannot be used, such as "holds text at [2]"; else empty. An entry that the
 *     program does not declare may be anything, so this is an error only when it is read
 */
public record Datum(int[] sizes, double[] numbers, String flaw) {}
