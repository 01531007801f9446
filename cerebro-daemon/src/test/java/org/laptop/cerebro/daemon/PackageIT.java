package org.laptop.cerebro.daemon;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.laptop.cerebro.daemon.config.Configuration;
import org.laptop.cerebro.daemon.lab.Dist;
import org.laptop.cerebro.daemon.lab.Lab;
import org.laptop.cerebro.daemon.lab.Result;
import org.laptop.cerebro.tools.ctl.Cerebroctl;
import picocli.CommandLine;
import picocli.CommandLine.Model.OptionSpec;

/** The Debian packages and the tarball, as far as they can be judged without installing them. */
class PackageIT {
    @RegisterExtension
    static final Lab LAB = new Lab();

    private static String version;
    private static Path deb;
    private static Path sugarDeb;
    private static Path desktopDeb;
    private static Path root;

    /** Has cerebro and cerebro-desktop, whereas root has cerebro and cerebro-sugar. */
    private static Path desktopRoot;

    @BeforeAll
    static void unpack() {
        version = LAB.run(Dist.CEREBROD, "--version").checked().strip().replace("cerebrod ", "");
        deb = Dist.ROOT.resolveSibling("cerebro_" + debianVersion() + "_all.deb");
        sugarDeb = Dist.ROOT.resolveSibling("cerebro-sugar_" + debianVersion() + "_all.deb");
        desktopDeb = Dist.ROOT.resolveSibling("cerebro-desktop_" + debianVersion() + "_all.deb");
        root = LAB.folder().resolve("a root");
        desktopRoot = LAB.folder().resolve("a desktop");
        LAB.run("dpkg-deb", "--extract", deb.toString(), desktopRoot.toString()).checked();
        LAB.run("dpkg-deb", "--extract", desktopDeb.toString(), desktopRoot.toString())
                .checked();
        LAB.run("dpkg-deb", "--extract", deb.toString(), root.toString()).checked();
        LAB.run("dpkg-deb", "--extract", sugarDeb.toString(), root.toString()).checked();
    }

    @Test
    void lintianFindsNoErrorAndNoWarningAboutTheSugarAndDesktopPackages() {
        assertThat(LAB.run("lintian", "--fail-on", "error", deb.toString(), sugarDeb.toString(), desktopDeb.toString())
                        .checked())
                .doesNotContain("cerebro-sugar", "cerebro-desktop");
    }

    @Test
    void theSugarPackageNeedsItsOwnVersionOfCerebroAndDisplacesSalut() {
        assertThat(sugarField("Depends")).contains("cerebro (= " + debianVersion() + ")");
        assertThat(sugarField("Conflicts")).contains("telepathy-salut");
    }

    @Test
    void theSessionBusFindsTheConnectionManagerUnderTheNameThatSugarRequires() throws IOException {
        String name = "org.freedesktop.Telepathy.ConnectionManager.salut";
        String service = Files.readString(root.resolve("usr/share/dbus-1/services/" + name + ".service"));

        assertThat(service).contains("\nName=" + name + "\n");
        assertThat(matches("\nExec=/(.*)", service).map(root::resolve))
                .singleElement()
                .matches(Files::isExecutable);
        assertThat(root.resolve("usr/share/telepathy/managers/salut.manager"))
                .content()
                .contains("[Protocol local-xmpp]");
    }

    @Test
    void withoutTheDesktopPackageItsCommandsSayWhatToInstall() {
        for (String command : List.of("agent", "web")) {
            Result refusal = LAB.run(at("usr/bin/cerebroctl"), command);
            assertThat(refusal.status()).isEqualTo(1);
            assertThat(refusal.err()).startsWith("cerebroctl: " + command + " needs the package cerebro-desktop");
        }
        assertThat(root.resolve("usr/share/cerebro/lib/desktop")).doesNotExist();
    }

    @Test
    void withTheDesktopPackageTheAgentGetsAsFarAsTheBus() {
        String cerebroctl = desktopRoot.resolve("usr/bin/cerebroctl").toString();

        Result noBus = LAB.run(cerebroctl, "--system", "agent");
        assertThat(noBus.status()).isEqualTo(3);
        assertThat(noBus.err()).contains("bus cannot be reached", ".no-bus");
        assertThat(LAB.run(cerebroctl, "agent", "--user", "--system").status()).isEqualTo(2);
        assertThat(LAB.run("dpkg-deb", "--field", desktopDeb.toString(), "Depends")
                        .checked())
                .contains("cerebro (= " + debianVersion() + ")");
    }

    @Test
    void theDesktopEntriesAreValidAndTranslatedAndClaimNoType() throws IOException {
        Map<String, String> commands = Map.of(
                "etc/xdg/autostart/org.laptop.Cerebro.Agent.desktop", "agent",
                "usr/share/applications/org.laptop.Cerebro.desktop", "web -- %F",
                "usr/share/Thunar/sendto/org.laptop.Cerebro.desktop", "web -- %F",
                "usr/share/kio/servicemenus/org.laptop.Cerebro.desktop", "web -- %F");

        for (Map.Entry<String, String> entry : commands.entrySet()) {
            Path file = desktopRoot.resolve(entry.getKey());
            String text = Files.readString(file);
            assertThat(LAB.run("desktop-file-validate", file.toString())).isEqualTo(new Result(0, "", ""));
            assertThat(text).contains("\nExec=cerebroctl " + entry.getValue() + "\n", "Name[es]=");
            assertThat(matches("\nIcon=(.*)", text))
                    .isNotEmpty()
                    .allMatch(icon -> Files.exists(
                            desktopRoot.resolve("usr/share/icons/hicolor/scalable/apps/" + icon + ".svg")));
        }
        assertThat(desktopRoot.resolve("usr/share/applications/org.laptop.Cerebro.desktop"))
                .content()
                .doesNotContain("MimeType=");
        assertThat(desktopRoot.resolve("usr/share/caja-python/extensions/cerebro_send_to.py"))
                .isRegularFile();
    }

    @Test
    void theCommandsRunFromEitherArchiveUnpackedAnywhere() {
        Path tarball = Dist.ROOT.resolveSibling("cerebro-" + version + ".tar.gz");
        LAB.run("tar", "-xf", tarball.toString(), "-C", root.toString()).checked();

        for (String folder : List.of("usr/bin/", "cerebro-" + version + "/bin/")) {
            for (String command : List.of("cerebrod", "cerebroctl")) {
                assertThat(LAB.run(at(folder + command), "--version").checked()).contains(version);
            }
        }
    }

    @Test
    void aClassArchiveIsUsedOnlyWhileItSuitsTheTree() throws IOException {
        Path tree = Files.createDirectory(LAB.folder().resolve("tree"));
        String tarball =
                Dist.ROOT.resolveSibling("cerebro-" + version + ".tar.gz").toString();
        LAB.run("tar", "-xf", tarball, "--strip-components=1", "-C", tree.toString())
                .checked();
        assertThat(tree.resolve("lib/cerebrod.jsa")).doesNotExist();
        assertThat(startsFromItsArchive(tree)).isFalse();

        assertThat(LAB.run(tree + "/libexec/archive-classes").checked()).isEmpty();
        assertThat(startsFromItsArchive(tree)).isTrue();
        assertThat(Files.readString(tree.resolve("lib/cerebrod.jsa"), StandardCharsets.ISO_8859_1)
                        .contains("transfer/tree/Upstream$$Lambda"))
                .as("the rehearsal got as far as receiving a file")
                .isTrue();

        Path moved = Files.move(tree, tree.resolveSibling("moved"));
        assertThat(startsFromItsArchive(moved)).isFalse();
        Files.move(moved, tree);
        assertThat(startsFromItsArchive(tree)).isTrue();

        // As a later build would replace it: with the same size and modification time.
        String jar = tree + "/lib/cerebro-daemon.jar";
        LAB.run("sh", "-c", "cp -p \"$0\" \"$0.new\" && mv \"$0.new\" \"$0\"", jar)
                .checked();
        assertThat(startsFromItsArchive(tree)).isFalse();
    }

    @Test
    void theDefaultConfigurationShowsEveryDefault() throws IOException {
        String shipped = Files.readString(root.resolve("etc/cerebro/cerebro.conf"));
        Path uncommented = Files.writeString(root.resolve("all.conf"), shipped.replaceAll("(?m)^#(?=[a-z])", ""));

        assertThat(inForce(uncommented.toString())).isEqualTo(inForce("/dev/null"));
        assertThat(settingNames()).allMatch(name -> shipped.contains("\n#" + name + " ="));
    }

    @Test
    void theManPagesAndTheDocsNameEveryOptionAndCommand() throws IOException {
        List<String> options = Configuration.declarations().options().stream()
                .filter(option -> !option.hidden())
                .map(OptionSpec::longestName)
                .toList();
        List<String> commands = Cerebroctl.declarations().subcommands().values().stream()
                .filter(command -> !command.getCommandSpec().usageMessage().hidden())
                .map(CommandLine::getCommandName)
                .toList();

        assertThat(man("man8/cerebrod.8")).contains(options);
        assertThat(man("man5/cerebro.conf.5")).contains(settingNames());
        assertThat(man("man1/cerebroctl.1")).contains(commands).contains("cerebroctl profile set");
        assertThat(Files.readString(Dist.PROJECT.resolve("docs/cerebrod.md"))).contains(options);
    }

    @Test
    void bashCompletesCommandsAndOptions() {
        assertThat(completion("cerebroctl", "doc")).isEqualTo("doctor");
        assertThat(completion("cerebrod", "--check")).isEqualTo("--check-config");
    }

    @Test
    void theSandboxHasAnExposureOfTwoAtMost() {
        String unit = Dist.PROJECT.resolve("systemd/cerebro.service").toString();

        LAB.run("systemd-analyze", "security", "--offline=true", "--threshold=20", unit)
                .checked();
    }

    @Test
    void thePolicyOpensEachMethodOfTheContractToWhomItShould() throws IOException {
        String policy = Files.readString(root.resolve("usr/share/dbus-1/system.d/org.laptop.Cerebro.conf"));

        for (String name : List.of("org.laptop.Cerebro", "org.laptop.Cerebro.Transfer")) {
            String xml = Files.readString(root.resolve("usr/share/dbus-1/interfaces/" + name + ".xml"));
            assertThat(allowed(policy, "context=\"default\"", name))
                    .containsExactlyElementsOf(matches("<method name=\"(\\w+)\"", xml)
                            .filter(method -> !method.equals("exec_command"))
                            .toList());
        }
        assertThat(allowed(policy, "user=\"root\"", ".*")).containsExactly("exec_command");
    }

    @Test
    void theCopyrightFileHasANoticeForEachBundledLibrary() throws IOException {
        String copyright = Files.readString(root.resolve("usr/share/doc/cerebro/copyright"));
        List<String> covered = matches("([a-z][a-z0-9-]*-)\\*", copyright).toList();

        for (String folder : List.of("usr/share/cerebro/lib", desktopRoot + "/usr/share/cerebro/lib/desktop")) {
            assertThat(filesIn(folder, ".jar"))
                    .isNotEmpty()
                    .allMatch(jar -> covered.stream().anyMatch(jar.getFileName().toString()::startsWith));
        }
    }

    @Test
    void theExampleScriptsAreExecutable() throws IOException {
        assertThat(filesIn("usr/share/doc/cerebro/examples", ""))
                .filteredOn(example -> !example.toString().endsWith(".java"))
                .isNotEmpty()
                .allMatch(Files::isExecutable);
    }

    @Test
    void theDocsLinkToNothingOutsideThePackage() throws IOException {
        for (Path page : filesIn("usr/share/doc/cerebro", ".md")) {
            assertThat(matches("]\\((?!https?:)([^)#]+)[^)]*\\)", Files.readString(page)))
                    .as("links in %s", page.getFileName())
                    .allMatch(link -> Files.exists(page.resolveSibling(link)));
        }
    }

    private static String debianVersion() {
        return version.replace("-", "~");
    }

    private static String sugarField(String name) {
        return LAB.run("dpkg-deb", "--field", sugarDeb.toString(), name).checked();
    }

    private static List<Path> filesIn(String folder, String suffix) throws IOException {
        try (Stream<Path> files = Files.list(root.resolve(folder))) {
            return files.filter(file -> file.toString().endsWith(suffix)).toList();
        }
    }

    /** Either way it must say nothing of it, and keep the JVM's own archive. */
    private static boolean startsFromItsArchive(Path tree) {
        boolean daemon = startsFromItsArchive(tree, "cerebrod", "daemon.Cerebrod");
        assertThat(startsFromItsArchive(tree, "cerebroctl", "ctl.Cerebroctl")).isEqualTo(daemon);
        return daemon;
    }

    private static boolean startsFromItsArchive(Path tree, String program, String mainClass) {
        Result start = LAB.run("env", "CEREBRO_JAVA_OPTS=-Xlog:class+load", tree + "/bin/" + program, "--version");
        assertThat(start.err()).isEmpty();
        assertThat(start.checked()).contains(program + " " + version, "java.lang.Object source: shared objects file");
        return start.out().contains(mainClass + " source: shared objects file");
    }

    private static List<String> allowed(String policy, String who, String interfaceName) {
        return matches("(?s)<policy " + who + ">(.*?)</policy>", policy)
                .flatMap(rules -> matches("send_interface=\"" + interfaceName + "\" send_member=\"(\\w+)\"", rules))
                .toList();
    }

    private static Stream<String> matches(String pattern, String text) {
        return Pattern.compile(pattern).matcher(text).results().map(match -> match.group(1));
    }

    private static List<String> settingNames() {
        return Configuration.settingsOf(Configuration.declarations()).stream()
                .map(Configuration::nameOf)
                .toList();
    }

    private static List<String> inForce(String file) {
        return LAB.run(at("usr/bin/cerebrod"), "--check-config", "--config", file)
                .checked()
                .lines()
                .skip(1)
                .toList();
    }

    private static String man(String page) {
        Result shown = LAB.run("man", "--warnings", "--local-file", at("usr/share/man/" + page + ".gz"));
        assertThat(shown.err()).isEmpty();
        return shown.checked();
    }

    private static String completion(String command, String start) {
        String script = ". \"$0\"; COMP_WORDS=($1 $2) COMP_CWORD=1 COMP_LINE=\"$1 $2\"; _complete_$1; echo $COMPREPLY";
        return LAB.run("bash", "-c", script, at("usr/share/bash-completion/completions/" + command), command, start)
                .checked()
                .strip();
    }

    private static String at(String path) {
        return root.resolve(path).toString();
    }
}
