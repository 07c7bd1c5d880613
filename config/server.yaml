# Settings for `psdflux serve --config config/server.yaml`. Every value here is the default.
# --host, --port and --store override this file. Paths are relative to it.
host: 127.0.0.1
port: 8080

# A directory for fitted and uploaded models. Without one they live only in the cache.
# store: models

# Clients must then present this. The environment variable PSDFLUX_TOKEN overrides it.
# token: a-long-random-string

# A PEM certificate chain, and its unencrypted PKCS#8 key.
# tls:
#   certificate: server.crt
#   key: server.key

# Other web origins whose pages may use the WebSocket and the routes, such as https://app.example.org.
origins: []
# Other Host names to accept on loopback, such as the name of a reverse proxy.
hosts: []

limits:
  # Past these, the answer is `busy`.
  # connections: one per 20 KB of heap, at least 2048, within the process's file descriptors
  # Streams that draw ahead. Each holds up to 0.5 MB of heap and 0.25 MB of direct memory.
  # activeStreams: one per MB of heap
  # concurrentFits: one per 256 MB of heap, from 2 to 8

  # Past these, the answer is `too-large`.
  # A fit, a summary or an expectation.
  fitSeconds: 300
  # A WebSocket message or an HTTP body. Four such may be in transit at once; a fifth is `busy`.
  messageBytes: 4194304
  # Characters in all of a problem's formulas or in a Stan program, and their nesting.
  formulaLength: 20000
  formulaDepth: 64
  # Rows of inline data, and rows times the columns in use.
  dataRows: 100000
  dataCells: 1000000
  # A Stan program's operations on its parameters, its terms, and the numbers that it holds at once.
  # It may also take 10 steps for each of dataCells, and 200 for each number in its data.
  # programOperations: a thousandth of the heap's bytes
  # Variables, or free parameters.
  # dimension: one for each 512 KB of heap, up to 4096
  # Centers in an uploaded model, and `centers` and `evaluations` under a problem's `fit`.
  centers: 1000
  designPoints: 200000
  # All the model files in the store.
  storeBytes: 1073741824

  # Models held in memory, and their bytes with their sampling tables.
  cachedModels: 16
  # cacheBytes: a quarter of the heap
  # A WebSocket is pinged this often (20 at most, since clients rely on it).
  pingSeconds: 20
  # A peer that neither sends nor reads for this long is dropped.
  silenceSeconds: 120
