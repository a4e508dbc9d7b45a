// The two ends of a stream.
#include <stdlib.h>

#include "runner.h"

void open_ends(ends *self, const char *input) {
    self->source = fopen(input, "rb");
    self->sink = open_memstream(&self->output, &self->length);
    if (self->source == NULL || self->sink == NULL) die(input);
}

int read_end(void *file, uint8_t *data, size_t room, size_t *length) {
    *length = fread(data, 1, room, file);
    return ferror(file);
}

int write_end(void *file, const uint8_t *data, size_t length) {
    return fwrite(data, 1, length, file) != length;
}

rhibe_status close_ends(ends *self, rhibe_status status, const char *output) {
    fclose(self->source);
    fclose(self->sink);
    if (status == RHIBE_OK) write_file(output, self->output, self->length);
    free(self->output);
    return status;
}

rhibe_status push(rhibe_encryptor *sealer, rhibe_decryptor *opener, uint64_t piece,
                  const char *input, const char *output) {
    ends both;
    uint8_t *data = malloc(piece);
    size_t length;
    rhibe_status status = RHIBE_OK;
    if (data == NULL) die("out of memory");
    open_ends(&both, input);
    while (status == RHIBE_OK && (length = fread(data, 1, piece, both.source)) > 0) {
        status = sealer ? rhibe_encryptor_update(sealer, data, length, write_end, both.sink, &error)
                        : rhibe_decryptor_update(opener, data, length, write_end, both.sink, &error);
    }
    if (status == RHIBE_OK) {
        status = sealer ? rhibe_encryptor_finish(sealer, write_end, both.sink, &error)
                        : rhibe_decryptor_finish(opener, write_end, both.sink, &error);
    }
    free(data);
    return close_ends(&both, status, output);
}
