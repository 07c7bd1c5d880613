package dev.psdflux.client;

import dev.psdflux.api.Batch;
import java.util.Map;

/**
 * Consecutive samples of a family, with the values that they follow.
 *
 * @param batch the samples, and the index of the first
 * @param given the value of each input, as the server stated it
 */
public record GivenBatch(Batch batch, Map<String, Double> given) {}
