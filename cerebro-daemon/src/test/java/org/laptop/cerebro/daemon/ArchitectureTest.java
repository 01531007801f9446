package org.laptop.cerebro.daemon;

import static com.tngtech.archunit.base.DescribedPredicate.describe;
import static com.tngtech.archunit.base.DescribedPredicate.not;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.belongToAnyOf;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.core.domain.properties.HasName.Predicates.name;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaAccess;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import com.tngtech.archunit.lang.ArchRule;
import java.io.File;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.net.InetSocketAddress;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.laptop.cerebro.api.dbus.BusAddress;
import org.laptop.cerebro.api.dbus.BusError;
import org.laptop.cerebro.api.dbus.Connection;
import org.laptop.cerebro.mesh.Mesh;
import org.laptop.cerebro.mesh.base.Limits;
import org.laptop.cerebro.mesh.base.Malformed;
import org.laptop.cerebro.mesh.base.Octets;
import org.laptop.cerebro.mesh.base.Refusal;

/** The layers, what each module knows nothing of, and what keeps the protocol deterministic. */
class ArchitectureTest {
    private static final String API = "org.laptop.cerebro.api..";
    private static final String MESH = "org.laptop.cerebro.mesh..";
    private static final String NET = "org.laptop.cerebro.mesh.net..";
    private static final String DAEMON = "org.laptop.cerebro.daemon..";
    private static final String TOOLS = "org.laptop.cerebro.tools..";
    private static final String SUGAR = "org.laptop.cerebro.tools.sugar..";
    private static final String DESKTOP = "org.laptop.cerebro.tools.desktop..";
    private static final String NOTIFICATION_CLIENT = "org.laptop.cerebro.tools.desktop.agent.NotificationServer";
    private static final String DBUS_LAYER = BusError.class.getPackageName() + "..";
    private static final String DBUS_JAVA = "org.freedesktop..";
    private static final String NETTY = "io.netty..";

    private static final JavaClasses PRODUCT = new ClassFileImporter()
            .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
            .importPackages("org.laptop.cerebro");

    private static final DescribedPredicate<JavaClass> PROTOCOL =
            resideInAPackage(MESH).and(not(resideInAPackage(NET)));

    private static final DescribedPredicate<JavaClass> OUTSIDE_WORLD = resideInAnyPackage(
                    NETTY,
                    NET,
                    "java.net..",
                    "java.nio.channels..",
                    "java.nio.file..",
                    "java.time..",
                    "java.util.concurrent..")
            .and(not(belongToAnyOf(InetSocketAddress.class, Duration.class)))
            .or(belongToAnyOf(
                    Thread.class,
                    Runtime.class,
                    ProcessBuilder.class,
                    File.class,
                    FileInputStream.class,
                    FileOutputStream.class,
                    java.util.Timer.class,
                    java.util.Date.class,
                    java.util.Calendar.class,
                    SecureRandom.class));

    /** Single members of classes that are otherwise harmless. */
    private static final Pattern IMPURE_MEMBER = Pattern.compile(String.join(
            "|",
            "java\\.lang\\.System\\.(?!arraycopy).*",
            "java\\.lang\\.(Strict)?Math\\.random\\(\\)",
            "java\\.util\\.(Splittable)?Random\\.<init>\\(\\)",
            "java\\.util\\.random\\.RandomGenerator(Factory)?\\.(getDefault|of)\\(.*",
            "java\\.util\\.UUID\\.randomUUID\\(\\)",
            "java\\.util\\.Collections\\.shuffle\\(java\\.util\\.List\\)",
            "java\\.net\\.InetSocketAddress\\.(<init>\\(java\\.lang\\.String|getHostName).*",
            "java\\..*\\.parallel(Stream)?\\(\\)"));

    @Test
    void noPackagesFormACycle() {
        slices().matching("org.laptop.cerebro.(**)").should().beFreeOfCycles().check(PRODUCT);
    }

    @Test
    void classesShareANameOnlyWhereTheClientMirrorsTheMesh() {
        Map<String, Long> uses = PRODUCT.stream()
                .filter(type -> type.isTopLevelClass() && !type.getSimpleName().equals("package-info"))
                .collect(groupingBy(JavaClass::getSimpleName, counting()));

        assertThat(uses.keySet().stream().filter(name -> uses.get(name) > 1))
                .containsExactlyInAnyOrder("ActivityId", "NodeId", "Profile", "Value");
    }

    @Test
    void theApiKnowsNothingOfTheMeshOrNetty() {
        forbid(resideInAPackage(API), resideInAnyPackage(MESH, DAEMON, TOOLS, NETTY));
    }

    @Test
    void theMeshKnowsNothingOfDbus() {
        forbid(resideInAPackage(MESH), resideInAnyPackage(API, DAEMON, TOOLS, DBUS_JAVA));
    }

    /** Lists what is allowed, so that renaming a package cannot weaken the rule. */
    @Test
    void theDaemonKnowsNothingOfTheWireFormat() {
        DescribedPredicate<JavaClass> edge = resideInAnyPackage(
                        Mesh.class.getPackageName(), NET, "..mesh.identity", "..mesh.node", "..mesh.seal")
                .or(belongToAnyOf(Octets.class, Malformed.class, Limits.class, Refusal.class));
        forbid(resideInAPackage(DAEMON), resideInAPackage(MESH).and(not(edge)));
    }

    @Test
    void theToolsUseOnlyThePublicClient() {
        forbid(resideInAPackage(TOOLS), resideInAnyPackage(MESH, DAEMON, DBUS_JAVA));
        forbid(
                resideInAPackage(TOOLS).and(not(resideInAPackage(SUGAR))).and(not(name(NOTIFICATION_CLIENT))),
                resideInAPackage(DBUS_LAYER));
    }

    @Test
    void theAgentUsesTheDbusLayerOnlyOnTheSessionBus() {
        assertThat(PRODUCT.get(NOTIFICATION_CLIENT).getAccessesFromSelf())
                .filteredOn(access -> access.getTargetOwner().isEquivalentTo(BusAddress.class))
                .extracting(JavaAccess::getName)
                .containsOnly("user");
    }

    /** The package cerebro has no tools.desktop, so only the commands that check for it may use it. */
    @Test
    void theDesktopCodeCanBeLeftOut() {
        forbid(not(resideInAnyPackage(DESKTOP, "..tools.ctl.desktop")), resideInAPackage(DESKTOP));
    }

    /** It opens one connection, to the session bus, and its only calls there are to the bus and pings of its clients. */
    @Test
    void theConnectionManagerUsesTheDbusLayerOnlyToServeTheSessionBus() {
        assertThat(sugarClassesThatCall(BusAddress.class, "system")).isEmpty();
        assertThat(sugarClassesThatCall(BusAddress.class, "<init>")).isEmpty();
        assertThat(sugarClassesThatCall(Connection.class, "open")).containsExactly("Salut");
        assertThat(sugarClassesThatCall(Connection.class, "call")).containsExactly("ClientSync");
        assertThat(sugarClassesThatCall(Connection.class, "onSignal")).isEmpty();
    }

    @Test
    void theProtocolHasNoClockSocketFileThreadOrUnseededRandom() {
        purity(PROTOCOL).forEach(rule -> rule.check(PRODUCT));
    }

    @Test
    void theRulesForTheProtocolWouldCatchTheTransport() {
        assertThat(purity(resideInAPackage(NET)))
                .allSatisfy(rule ->
                        assertThat(rule.evaluate(PRODUCT).hasViolation()).isTrue());
    }

    private static List<ArchRule> purity(DescribedPredicate<JavaClass> classes) {
        DescribedPredicate<JavaAccess<?>> impure = describe(
                "reads a clock, the environment or an unseeded random source",
                access ->
                        IMPURE_MEMBER.matcher(access.getTarget().getFullName()).matches());
        return List.of(
                noClasses().that(classes).should().dependOnClassesThat(OUTSIDE_WORLD),
                noClasses().that(classes).should().accessTargetWhere(impure));
    }

    private static List<String> sugarClassesThatCall(Class<?> owner, String member) {
        return PRODUCT.that(resideInAPackage(SUGAR)).stream()
                .filter(type -> type.getAccessesFromSelf().stream()
                        .anyMatch(access -> access.getTargetOwner().isEquivalentTo(owner)
                                && access.getName().equals(member)))
                .map(JavaClass::getSimpleName)
                .toList();
    }

    private static void forbid(DescribedPredicate<JavaClass> classes, DescribedPredicate<JavaClass> targets) {
        noClasses().that(classes).should().dependOnClassesThat(targets).check(PRODUCT);
    }
}
