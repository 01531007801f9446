package org.laptop.cerebro.tools.view;

import static org.assertj.core.api.Assertions.assertThat;
import static org.laptop.cerebro.tools.view.FakeMesh.id;

import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.laptop.cerebro.api.client.Link;
import org.laptop.cerebro.api.client.NodeId;

class MeshMapTest {
    @Test
    void threeRoomsKeepOnlyTheirRoutesAndTheLinksBetweenThem() {
        MeshMap map = GeneratedMesh.rooms(3, 30).map();

        assertThreeRoomsOfThirty(map);
        assertThat(map.rooms()).allMatch(room -> room.count(LinkGrade.GOOD) == 435);
        assertThat(map.drawnLinks()).filteredOn(map::carriesRoute).hasSize(89);
        assertThat(map.drawnLinks()).filteredOn(map::isInsideRoom).allMatch(map::carriesRoute);
        assertThat(map.drawnLinks()).filteredOn(link -> !map.isInsideRoom(link)).hasSize(6);
    }

    @Test
    void roomsAreFoundThoughSomeLinksAreMissingAndManyGoThroughTheWalls() {
        Random random = new Random(1);
        GeneratedMesh mesh = new GeneratedMesh();
        for (int a = 0; a < 90; a++) {
            for (int b = 0; b < a; b++) {
                boolean together = a / 30 == b / 30;
                if (random.nextInt(100) < (together ? 85 : 50)) {
                    mesh.link(b, a, together ? 1 + random.nextDouble() : 4 + 4 * random.nextDouble());
                }
            }
        }
        MeshMap map = mesh.map();

        assertThreeRoomsOfThirty(map);
        assertThat(map.drawnLinks()).filteredOn(link -> !map.carriesRoute(link)).hasSizeLessThanOrEqualTo(9);
    }

    @Test
    void aLaptopWithOnlyPoorLinksIsInItsRoomButOneInTheCorridorIsNot() {
        GeneratedMesh mesh = new GeneratedMesh().room(0, 29).link(30, 0, 1).link(30, 1, 1);
        IntStream.range(0, 29).forEach(other -> mesh.link(other, 29, 4));
        MeshMap map = mesh.map();

        assertThat(map.rooms()).map(MapRoom::members).containsExactly(ids(0, 30));
        assertThat(map.drawnLinks()).contains(new Link(id(0), id(29), 4));
    }

    @Test
    void aFewNodesAndAStarAreNoRoomsAndKeepEveryLink() {
        GeneratedMesh star = new GeneratedMesh();
        IntStream.range(1, 30).forEach(leaf -> star.link(0, leaf, 1));

        for (MeshMap map : List.of(GeneratedMesh.rooms(1, 5).map(), star.map())) {
            assertThat(map.rooms()).isEmpty();
            assertThat(map.drawnLinks()).containsExactlyInAnyOrderElementsOf(map.links());
        }
    }

    @Test
    void aStreetWhoseEndsDoNotHearEachOtherIsNotOneRoom() {
        GeneratedMesh street = new GeneratedMesh();
        for (int a = 0; a < 90; a++) {
            for (int b = Math.max(0, a - 6); b < a; b++) {
                street.link(b, a, 1);
            }
        }

        assertThat(street.map().rooms()).allMatch(room -> room.members().size() <= 13);
    }

    private static void assertThreeRoomsOfThirty(MeshMap map) {
        assertThat(map.rooms()).map(MapRoom::members).containsExactlyInAnyOrder(ids(0, 30), ids(30, 60), ids(60, 90));
    }

    private static List<NodeId> ids(int from, int to) {
        return IntStream.range(from, to).mapToObj(FakeMesh::id).toList();
    }
}
