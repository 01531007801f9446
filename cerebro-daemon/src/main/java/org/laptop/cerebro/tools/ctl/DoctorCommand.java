package org.laptop.cerebro.tools.ctl;

import java.util.ArrayList;
import java.util.List;
import org.laptop.cerebro.api.client.CerebroException;
import org.laptop.cerebro.tools.ctl.command.CommandContext;
import org.laptop.cerebro.tools.ctl.command.Subcommand;
import org.laptop.cerebro.tools.ctl.terminal.Failure;
import org.laptop.cerebro.tools.ctl.terminal.Line;
import org.laptop.cerebro.tools.doctor.Doctor;
import org.laptop.cerebro.tools.doctor.Finding;
import org.laptop.cerebro.tools.view.Text;
import picocli.CommandLine.Command;

@Command(name = "doctor", description = "Listen for ten seconds, then say why nobody is there and what to do.")
final class DoctorCommand implements Subcommand {
    private static final int TEXT_COLUMNS = 68;
    private static final String INDENT = " ".repeat("Problem: ".length());

    @Override
    public void run(CommandContext context) throws InterruptedException {
        Line notice = Line.dim("Listening for " + Doctor.OBSERVATION_TIME.toSeconds() + " s…");
        Doctor.Diagnosis diagnosis;
        try {
            diagnosis = Doctor.diagnose(context.cerebro(), () -> context.remark(notice));
        } catch (CerebroException unreachable) {
            report(context, List.of(Doctor.explain(unreachable)));
            throw Failure.notRunning("the daemon cannot be reached");
        }
        report(context, diagnosis.findings());
        long problems = diagnosis.findings().stream().filter(Finding::problem).count();
        if (problems > 0) {
            throw Failure.failed("found " + Text.count(problems, "problem"));
        }
        if (!context.wantsJson()) {
            String nodes = Text.count(diagnosis.otherNodes(), "other node");
            context.out().print(Line.good("No problem found: ").plus(nodes + " can be reached."));
        }
    }

    private static void report(CommandContext context, List<Finding> findings) {
        if (context.wantsJson()) {
            context.printJson(findings.stream().map(Finding::json).toList());
            return;
        }
        for (Finding finding : findings) {
            Line label = finding.problem() ? Line.bad("Problem: ") : Line.fair("   Note: ");
            context.out().print(paragraph(label, finding.what()));
            context.out().print(paragraph(Line.bold("  To do: "), finding.remedy()));
            context.out().print(Line.EMPTY);
        }
    }

    private static List<Line> paragraph(Line label, String text) {
        List<Line> lines = new ArrayList<>();
        String line = "";
        for (String word : text.split(" ", -1)) {
            if (!line.isEmpty() && line.length() + word.length() >= TEXT_COLUMNS) {
                lines.add((lines.isEmpty() ? label : Line.of(INDENT)).plus(line));
                line = "";
            }
            line = line.isEmpty() ? word : line + " " + word;
        }
        lines.add((lines.isEmpty() ? label : Line.of(INDENT)).plus(line));
        return lines;
    }
}
