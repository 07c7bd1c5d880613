# From the project's root: docker build -f docker/Dockerfile -t psdflux .
FROM maven:3.9-eclipse-temurin-17 AS build
WORKDIR /build
COPY pom.xml ./
COPY config config
COPY src/main src/main
RUN mvn -B -q -Dquick -Dmaven.test.skip package

FROM eclipse-temurin:17-jre
RUN useradd --uid 10001 --no-create-home psdflux && install -d -o psdflux /store
WORKDIR /app
COPY --from=build /build/target/psdflux-cli.jar ./
COPY config/server.yaml docker/entrypoint docker/healthcheck ./
USER 10001
VOLUME /store
EXPOSE 8080
HEALTHCHECK --interval=15s --timeout=5s --start-period=20s CMD ["./healthcheck"]
ENTRYPOINT ["/app/entrypoint"]
CMD ["serve", "--host", "0.0.0.0", "--store", "/store", "--config", "server.yaml"]
