package org.laptop.cerebro.tools.folders;

import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;

/** Says why an operation on a file failed. */
public final class FileErrors {
    private FileErrors() {}

    /** The text of strerror. For the commonest errors, Java's message is only the file's name. */
    public static String reason(Exception cause) {
        if (cause instanceof NoSuchFileException) {
            return "No such file or directory";
        } else if (cause instanceof AccessDeniedException) {
            return "Permission denied";
        } else if (cause instanceof FileAlreadyExistsException) {
            return "File exists";
        }
        return String.valueOf(cause instanceof FileSystemException named ? named.getReason() : cause.getMessage());
    }
}
