/* Smooths an 8-bit PGM picture with the library alone.
 *
 *   cc smooth_pgm.c -o smooth_pgm $(pkg-config --cflags --libs fastbilateral)
 *   ./smooth_pgm in.pgm out.pgm
 */
#include <ctype.h>
#include <fastbilateral.h>
#include <stdio.h>
#include <stdlib.h>

static int fail(const char* subject, const char* problem) {
  fprintf(stderr, "%s: %s\n", subject, problem);
  return 0;
}

/* The header's next number and the space after it, or 0. */
static int read_number(FILE* file) {
  int c = fgetc(file);
  for (int in_comment = 0; c != EOF && (in_comment || !isdigit(c)); c = fgetc(file)) {
    in_comment = c == '#' || (in_comment && c != '\n');
  }
  int number = 0;
  for (; isdigit(c) && number < 100000; c = fgetc(file)) number = 10 * number + (c - '0');
  return number;
}

static int read_pgm(const char* path, fbl_plane* plane) {
  FILE* file = fopen(path, "rb");
  if (file == NULL) return fail(path, "cannot open it");
  const int is_pgm = fgetc(file) == 'P' && read_number(file) == 5;
  plane->width = read_number(file);
  plane->height = read_number(file);
  plane->stride = plane->width;
  const size_t size = (size_t)plane->width * (size_t)plane->height;
  if (is_pgm && size > 0 && read_number(file) == 255) plane->data = malloc(size);
  const int whole = plane->data != NULL && fread(plane->data, 1, size, file) == size;
  fclose(file);
  return whole || fail(path, "not a whole 8-bit binary PGM");
}

static int write_pgm(const char* path, const fbl_plane* plane) {
  FILE* file = fopen(path, "wb");
  if (file == NULL) return fail(path, "cannot create it");
  fprintf(file, "P5\n%d %d\n255\n", plane->width, plane->height);
  const size_t rows = fwrite(plane->data, (size_t)plane->width, (size_t)plane->height, file);
  return (fclose(file) == 0 && rows == (size_t)plane->height) || fail(path, "cannot write it");
}

static int smooth(const fbl_plane* plane) {
  fbl_options options;
  fbl_options_init(&options, sizeof options);
  options.sigma_spatial = 6;
  options.sigma_range = 25;

  fbl_filter* filter = fbl_filter_create();
  const int done = fbl_filter_set_options(filter, &options) == FBL_OK &&
                   fbl_filter_plane(filter, plane, plane) == FBL_OK;
  if (!done) fail("fastbilateral", fbl_filter_error(filter));
  fbl_filter_destroy(filter);
  return done;
}

int main(int argc, char** argv) {
  fbl_plane plane = {0};
  const int done = (argc == 3 || fail("usage", "smooth_pgm IN.pgm OUT.pgm")) &&
                   read_pgm(argv[1], &plane) && smooth(&plane) && write_pgm(argv[2], &plane);
  free(plane.data);
  return done ? EXIT_SUCCESS : EXIT_FAILURE;
}
