package dev.psdflux.server;

import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelFutureListener;

/** Ends the life of Netty's futures. */
final class Channels {
  private Channels() {}

  /**
   * Lets an operation finish by itself. If it fails, the peer is gone, so the channel is closed.
   */
  static void orClose(ChannelFuture operation) {
    operation.addListener(ChannelFutureListener.CLOSE_ON_FAILURE);
  }
}
