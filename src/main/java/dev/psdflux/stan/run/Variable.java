package dev.psdflux.stan.run;

import dev.psdflux.graph.Node;
import dev.psdflux.stan.value.Value;

/**
 * A variable's storage.
 *
 * @param declaredWhen the path condition of its declaration. Under that one, no other path can see
 *     the variable, so an assignment need not keep the old value
 */
public record Variable(Value value, Node declaredWhen) {}
