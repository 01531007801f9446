package org.laptop.cerebro.daemon;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.laptop.cerebro.daemon.bus.service.BusService;
import org.laptop.cerebro.daemon.config.Settings;
import org.laptop.cerebro.daemon.storage.CachedProfile;
import org.laptop.cerebro.daemon.storage.FileStorage;
import org.laptop.cerebro.daemon.storage.Storage;
import org.laptop.cerebro.daemon.systemd.ServiceNotifier;
import org.laptop.cerebro.mesh.ActivityId;
import org.laptop.cerebro.mesh.Mesh;
import org.laptop.cerebro.mesh.MeshEvent;
import org.laptop.cerebro.mesh.MeshOutput;
import org.laptop.cerebro.mesh.identity.NodeId;
import org.laptop.cerebro.mesh.identity.PublicKey;
import org.laptop.cerebro.mesh.identity.SignatureCheck;
import org.laptop.cerebro.mesh.net.MeshHost;
import org.laptop.cerebro.mesh.net.MeshLoop;
import org.laptop.cerebro.mesh.node.MeshNode;
import org.laptop.cerebro.mesh.node.OverloadGuard;
import org.laptop.cerebro.mesh.node.RenewableMesh;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Joins the mesh, the bus and the disk, and starts and stops them in order. */
final class Daemon implements MeshHost {
    private static final Logger LOG = LoggerFactory.getLogger(Daemon.class);

    /** The mesh stops within a few seconds by itself. This catches a mesh thread that hangs. */
    private static final Duration GOODBYE_TIMEOUT = Duration.ofSeconds(10);

    /** The node is off the mesh while a new identity is written, so a disk that hangs is awaited only this long. */
    private static final Duration IDENTITY_WRITE_TIMEOUT = Duration.ofSeconds(5);

    private final Settings settings;
    private final SecureRandom random = new SecureRandom();
    private final CountDownLatch meshStopped = new CountDownLatch(1);
    private final ServiceNotifier notifier = new ServiceNotifier(System.getenv());
    private final Storage storage;
    private final FileStorage files;
    private final MeshLoop mesh;
    private final BusService bus;
    private @Nullable RenewableMesh renewable;

    /** {@code onFailure} is told, on any thread, why the daemon cannot go on. */
    Daemon(Settings settings, Consumer<String> onFailure) throws IOException {
        this.settings = settings;
        this.storage = Storage.open(settings.stateFolder(), random);
        storage.senderFilter().acceptOnly(settings.acceptFrom());
        this.mesh = new MeshLoop(settings.network(), this);
        this.files = new FileStorage(storage, settings.files(), result -> mesh.submit(protocol -> result.run()));
        this.bus = new BusService(
                new BusService.Settings(
                        settings.bus(),
                        Cerebrod.version(),
                        settings.nick(),
                        settings.groups(),
                        settings.allowExec(),
                        settings.network().access().gateway() != null,
                        settings.network().access().keys().mesh() != null),
                storage,
                files,
                mesh::submit,
                onFailure);
    }

    /** Does all that can fail. The bus name is taken last, so a client that waits for it finds the sockets open. */
    void open() throws IOException {
        try {
            mesh.open().join();
        } catch (CompletionException e) {
            throw new IOException(requireNonNull(e.getCause()).getMessage(), e);
        }
        bus.start();
    }

    void start() {
        LOG.info(
                "cerebrod {} is node {}, on UDP port {} over {}",
                Cerebrod.version(),
                storage.identity().id(),
                settings.network().port(),
                settings.network().transport());
        mesh.start();
        notifier.start(settings.network().transport(), bus::status);
    }

    /** The bus goes first, so that nothing is pushed after the mesh has begun to deliver what is left. */
    void stop() throws IOException {
        notifier.stop();
        bus.stop();
        mesh.submit(Mesh::stop);
        try (storage;
                files) {
            if (!meshStopped.await(GOODBYE_TIMEOUT.toSeconds(), TimeUnit.SECONDS)) {
                throw new IOException("could not say goodbye within " + GOODBYE_TIMEOUT.toSeconds() + " s");
            }
            mesh.close();
            LOG.info("Left the mesh");
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    @Override
    public Mesh createMesh(MeshOutput output, long nowMicros) {
        renewable = new RenewableMesh(output, nowMicros, this::createNode);
        return new OverloadGuard(renewable, bus::isOverloaded);
    }

    /** Called at the start and for each new identity, so all setup of a node belongs here. */
    private Mesh createNode(MeshOutput output, long nowMicros) {
        Mesh node =
                new MeshNode(storage.identity(), storage.epoch(), random, SignatureCheck.ED25519, output, nowMicros);
        node.transfers().useStore(files);
        node.handouts().useStore(files.handouts());
        return node;
    }

    @Override
    public void report(MeshEvent event) {
        if (event instanceof MeshEvent.CachedProfileWanted wanted) {
            supplyCachedProfile(wanted.node());
        } else if (event instanceof MeshEvent.EpochRaised raised) {
            storage.raiseEpoch(raised.epoch());
        } else if (event instanceof MeshEvent.KeyShared) {
            bus.onEvent(event);
            renewIdentity();
        } else if (event instanceof MeshEvent.Stopped) {
            meshStopped.countDown();
        } else {
            log(event);
            bus.onEvent(event);
        }
        if (event instanceof MeshEvent.TopologyChanged) {
            notifier.refresh();
        }
    }

    @Override
    public boolean hasRoomFor(ActivityId aid) {
        return bus.hasRoomFor(aid);
    }

    @Override
    public void interfacesChanged(List<String> names, List<String> addresses) {
        bus.setInterfaces(names, addresses);
        notifier.refresh();
    }

    @Override
    public void addStatistics(Map<String, Long> statistics) {
        statistics.put("storage_failures", storage.failures());
    }

    @SuppressWarnings("FutureReturnValueIgnored") // Both outcomes are handled.
    private void renewIdentity() {
        NodeId shared = storage.identity().id();
        CompletableFuture<Void> saved = storage.renewIdentity(random);
        PublicKey fresh = storage.identity().publicKey();
        LOG.warn(
                "Another machine holds the key of node {}, as when both were installed from one disk image."
                        + " This one becomes node {}",
                shared,
                fresh.id());
        saved.orTimeout(IDENTITY_WRITE_TIMEOUT.toSeconds(), TimeUnit.SECONDS).whenComplete((done, failure) -> {
            if (failure != null) {
                LOG.warn(
                        "The new identity may last only until the next start: {}",
                        Objects.requireNonNullElse(failure.getMessage(), "the disk does not answer"));
            }
            mesh.submit(protocol -> requireNonNull(renewable).renewWhenStopped(() -> bus.onNewIdentity(fresh)));
        });
    }

    @SuppressWarnings("FutureReturnValueIgnored") // The lookup never fails.
    private void supplyCachedProfile(NodeId node) {
        storage.cachedProfile(node)
                .thenApply(found -> found.map(CachedProfile::profile))
                .thenAccept(found -> mesh.submit(protocol -> protocol.supplyCachedProfile(node, found.orElse(null))));
    }

    /** At debug level only: other nodes decide how often these happen. */
    private static void log(MeshEvent event) {
        if (!LOG.isDebugEnabled()) {
            return;
        }
        if (event instanceof MeshEvent.TopologyChanged change) {
            change.arrived().forEach(node -> LOG.debug("{} arrived", node));
            change.departed().forEach(node -> LOG.debug("{} departed", node));
        } else if (event instanceof MeshEvent.ProfileKnown known) {
            LOG.debug(
                    "{} is called {}",
                    known.owner().id(),
                    known.profile().nick().orElse("nothing"));
        }
    }
}
