package org.laptop.cerebro.tools.desktop.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.security.MessageDigest;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import javax.imageio.ImageIO;
import javax.imageio.ImageReader;
import javax.imageio.stream.ImageInputStream;
import javax.imageio.stream.MemoryCacheImageInputStream;
import org.laptop.cerebro.api.client.Cerebro;
import org.laptop.cerebro.api.client.CerebroException;
import org.laptop.cerebro.api.client.NodeId;
import org.laptop.cerebro.api.client.Profile;
import org.laptop.cerebro.api.client.Value;
import org.laptop.cerebro.tools.desktop.http.Response;
import org.laptop.cerebro.tools.desktop.http.Tokens;

/**
 * The profiles' pictures. They are fetched in the background, so that a slow one holds up no request. An img element
 * cannot send the secret, so each has a random path, which only a tab with the secret is told.
 */
final class Pictures {
    static final String KEY = "picture";
    static final String PATH = "/pictures/";

    /** Not SVG, which is a document and can hold scripts. */
    private static final List<String> TYPES = List.of("image/png", "image/jpeg", "image/gif");

    private record Picture(String path, Response response) {}

    private final Runnable onChange;
    private final Map<NodeId, Picture> byNode = new HashMap<>();

    /** The latest fetch for each node. An earlier one may end later. */
    private final Map<NodeId, Object> fetches = new HashMap<>();

    private final Executor fetchers = new ThreadPoolExecutor(
            WebLimits.PICTURE_FETCHES,
            WebLimits.PICTURE_FETCHES,
            0,
            TimeUnit.SECONDS,
            new ArrayBlockingQueue<>(WebLimits.WAITING_PICTURES),
            new ThreadPoolExecutor.DiscardPolicy());

    Pictures(Runnable onChange) {
        this.onChange = onChange;
    }

    /** Empty unless it is a raster image of a size that is safe to decode. Only its header is read. */
    static Optional<String> typeOf(byte[] content) {
        if (content.length > WebLimits.PICTURE_BYTES) {
            return Optional.empty();
        }
        for (String type : TYPES) {
            ImageReader reader = ImageIO.getImageReadersByMIMEType(type).next();
            try (ImageInputStream in = new MemoryCacheImageInputStream(new ByteArrayInputStream(content))) {
                if (reader.getOriginatingProvider().canDecodeInput(in)) {
                    reader.setInput(in, true, true);
                    long pixels = (long) reader.getWidth(0) * reader.getHeight(0);
                    return pixels <= WebLimits.PICTURE_PIXELS ? Optional.of(type) : Optional.empty();
                }
            } catch (IOException | RuntimeException damaged) {
                return Optional.empty();
            } finally {
                reader.dispose();
            }
        }
        return Optional.empty();
    }

    synchronized Optional<String> pathOf(NodeId node) {
        return Optional.ofNullable(byNode.get(node)).map(Picture::path);
    }

    synchronized Response get(String path) {
        return byNode.values().stream()
                .filter(picture -> MessageDigest.isEqual(picture.path.getBytes(UTF_8), path.getBytes(UTF_8)))
                .map(Picture::response)
                .findFirst()
                .orElse(Response.NOT_FOUND);
    }

    synchronized void retainAll(Set<NodeId> nodes) {
        byNode.keySet().retainAll(nodes);
        fetches.keySet().retainAll(nodes);
    }

    /** The old picture stays until the new one has come. */
    synchronized void update(Cerebro cerebro, Profile profile) {
        NodeId node = profile.id();
        Value included = profile.values().get(KEY);
        if (included == null && profile.largeValues().getOrDefault(KEY, Long.MAX_VALUE) > WebLimits.PICTURE_BYTES) {
            fetches.remove(node);
            byNode.remove(node);
            return;
        }
        Object fetch = new Object();
        fetches.put(node, fetch);
        fetchers.execute(() -> {
            try {
                Value value = included != null ? included : cerebro.value(node, KEY);
                byte[] content = value instanceof Value.Bytes bytes ? bytes.value() : new byte[0];
                store(node, fetch, typeOf(content).map(type -> Response.of(type, content)));
            } catch (CerebroException unavailable) {
                // The node has left, and is asked again when it returns.
            }
        });
    }

    private synchronized void store(NodeId node, Object fetch, Optional<Response> response) {
        if (!fetches.remove(node, fetch)
                || response.equals(Optional.ofNullable(byNode.get(node)).map(Picture::response))) {
            return;
        }
        byNode.remove(node);
        long heldBytes = byNode.values().stream()
                .mapToLong(picture -> picture.response.body().remaining())
                .sum();
        response.filter(fresh -> heldBytes + fresh.body().remaining() <= WebLimits.ALL_PICTURES_BYTES)
                .ifPresent(fresh -> byNode.put(node, new Picture(PATH + Tokens.next(), fresh)));
        onChange.run();
    }
}
