package org.laptop.cerebro.tools.desktop.agent;

import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Set;

/**
 * Decides which received files may go to xdg-open. That runs a .desktop file, a jar or a Windows program on some
 * desktops, and judges a file of an unknown extension by its content. So this lists what is allowed.
 */
final class SafeToOpen {
    private static final Set<String> EXTENSIONS = Set.of(String.join(
                    " ",
                    "txt md csv rtf pdf epub djvu htm html odt ods odp odg abw doc docx xls xlsx ppt pptx",
                    "png jpg jpeg gif webp bmp tif tiff svg xcf",
                    "mp3 ogg oga opus wav flac m4a mid mp4 webm mkv ogv avi mov",
                    "zip sb2 sb3 ggb")
            .split(" "));

    private SafeToOpen() {}

    /** A folder only opens in the file manager, and none of its files is executable. */
    static boolean test(Path path) {
        String name = String.valueOf(path.getFileName()).toLowerCase(Locale.ROOT);
        int dot = name.lastIndexOf('.');
        return Files.isDirectory(path, LinkOption.NOFOLLOW_LINKS)
                || (dot > 0 && EXTENSIONS.contains(name.substring(dot + 1)));
    }
}
