/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* libmvd: depth maps and video plus depth, to bytes and files and back. docs/c-api.md is the manual.
 *
 * Errors. A call that can fail returns a status, and fills `error` unless that is NULL. Nothing is thrown or printed.
 * Options. A list of "name=value" strings that ends with NULL, or NULL for none. An unknown name is an error.
 * Threads. There is no global state. A handle serves one thread at a time; a frame that nobody changes serves any
 *   number. No thread outlives the call that started it, except those of libx264 and libavcodec for pictures of 720p or
 *   more. A process may fork between calls, and go on with any handle in the child.
 * Later releases keep every function, value and structure. They may add functions, options and values.
 */
#ifndef MVD_MVD_H
#define MVD_MVD_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define MVD_API __attribute__((visibility("default")))

/* Of this header. mvd_version() gives that of the library. */
#define MVD_VERSION_MAJOR 0
#define MVD_VERSION_MINOR 3
#define MVD_VERSION_PATCH 0
#define MVD_VERSION_AT_LEAST(major, minor, patch)                                \
  (MVD_VERSION_MAJOR * 1000000 + MVD_VERSION_MINOR * 1000 + MVD_VERSION_PATCH >= \
   (major)*1000000 + (minor)*1000 + (patch))

typedef enum {
  MVD_OK = 0,
  MVD_ERROR_ARGUMENT = 1,    /* an argument, an option or a calibration makes no sense */
  MVD_ERROR_INPUT = 2,       /* the codec cannot take such frames */
  MVD_ERROR_DAMAGED = 3,     /* the data is damaged or cut off */
  MVD_ERROR_UNSUPPORTED = 4, /* not ours, from a later release, or beyond this build's back ends */
  MVD_ERROR_LIMIT = 5,
  MVD_ERROR_RESOURCE = 6, /* a file or a library failed */
  MVD_ERROR_MEMORY = 7
} mvd_status;

typedef struct {
  mvd_status status;
  char message[1020]; /* what was wrong, and what to do about it */
} mvd_error;

typedef const char* const* mvd_options;

MVD_API const char* mvd_version(void);

/* A stable name for the cause of an error that a call has filled in, such as "plain-video"; "" if its status says all.
 * Test this, never the message. docs/notes.md lists the names. */
MVD_API const char* mvd_error_code(const mvd_error* error);

/* What the library assumed, mended or doubts, and went on from. The strings last until the callback returns. */
typedef struct {
  const char* code;   /* stable; docs/notes.md lists them */
  const char* text;   /* what was found and done */
  const char* advice; /* what to do, or "". An option stands in braces, as {depth-scale=1000}, for you to respell */
} mvd_note;

/* A handle keeps its notes until its _take_notes function gives them, and gives each once. */
typedef void (*mvd_note_callback)(void* user, const mvd_note* note);

/* ---- Frames: one instant of one or more views ---- */

typedef struct mvd_frame mvd_frame;

typedef enum { MVD_TEXTURE = 0, MVD_DEPTH = 1, MVD_INFRARED = 2, MVD_CONFIDENCE = 3 } mvd_role;

/* Texture is MVD_RGB or MVD_I420, depth is any of the first three, and the other planes are MVD_U8 or MVD_U16. */
typedef enum {
  MVD_ABSENT = 0,
  MVD_U8 = 1,
  MVD_U16 = 2, /* in the machine's byte order, as are floats */
  MVD_F32 = 3,
  MVD_RGB = 4, /* three bytes a pixel */
  MVD_I420 = 5 /* three planes, the last two of half the size, rounded up */
} mvd_format;

typedef struct {
  mvd_format format;
  int width, height;
  void* planes[3];
  ptrdiff_t strides[3]; /* in bytes; 0 means that rows follow each other with no gap */
  int matrix;           /* of MVD_I420, as in H.273: 1 is BT.709; 0 is taken for BT.601 */
  int full_range;
} mvd_picture;

typedef enum {
  MVD_METRIC = 0,    /* value / scale metres; 0 and 65535 are no reading */
  MVD_INVERSE = 1,   /* 1/z runs from 1/z_far at 0 to 1/z_near at full scale */
  MVD_DISPARITY = 2, /* value / scale pixels between neighbouring views; 0 is no reading */
  MVD_KINECT_RAW = 3 /* 2047 is no reading */
} mvd_depth_kind;

typedef struct {
  mvd_depth_kind kind;
  double scale, z_near, z_far;
  int world_z; /* distances are the world's z coordinate, not the camera's */
} mvd_depth_format;

/* Axes: x right, y down, z forward. The centre of the top-left pixel is (0, 0). */
typedef struct {
  int has_intrinsics;
  double fx, fy, cx, cy, skew; /* in pixels */
  int fisheye;
  double distortion[14]; /* in OpenCV's order; a fisheye has four terms */
  int width, height;     /* the picture size that the intrinsics belong to */
  int has_pose;
  double rotation[9]; /* row by row: a world point p lies at rotation * (p - centre) */
  double centre[3];
} mvd_camera;

typedef struct {
  int has_time;
  int64_t time_ns; /* when the picture was taken, since 1970 */
  int repeat;      /* the frame before had this very picture */
} mvd_stamp;

MVD_API mvd_status mvd_frame_new(int views, mvd_frame** frame, mvd_error* error);
/* Each _free function takes NULL too. */
MVD_API void mvd_frame_free(mvd_frame* frame);
MVD_API int mvd_frame_views(const mvd_frame* frame);

/* When the frame is shown. Until it is set, an encoder spaces frames by its fps. A duration of 0 is one such space. */
MVD_API void mvd_frame_set_timing(mvd_frame* frame, int64_t pts_ns, int64_t duration_ns);
MVD_API void mvd_frame_get_timing(const mvd_frame* frame, int64_t* pts_ns, int64_t* duration_ns);

/* Copies the samples. Until its format is set, depth is millimetres at 16 bits, inverse at 8, and metres as floats. */
MVD_API mvd_status mvd_frame_set_picture(mvd_frame* frame, int view, mvd_role role, const mvd_picture* picture,
                                         mvd_error* error);
/* Uses the samples where they are, if their format allows. They must not change until release(user) is called, which
 * happens once, on any thread, and also if this call fails. An encoder keeps a frame's samples past its call. */
MVD_API mvd_status mvd_frame_lend_picture(mvd_frame* frame, int view, mvd_role role, const mvd_picture* picture,
                                          void (*release)(void* user), void* user, mvd_error* error);
/* Fills in the format, size and colorimetry, and no planes. The format is MVD_ABSENT if there is no such picture. */
MVD_API void mvd_frame_describe_picture(const mvd_frame* frame, int view, mvd_role role, mvd_picture* picture);
/* Into the caller's planes. `into` has the picture's size and format; a texture comes as either of its two. */
MVD_API mvd_status mvd_frame_copy_picture(const mvd_frame* frame, int view, mvd_role role, const mvd_picture* into,
                                          mvd_error* error);
/* Of the depth map, row by row: one float a sample, or its x, y and z in the depth camera's frame. NaN is no reading.
 * `count` is the number of floats that `into` holds. Points need intrinsics. */
MVD_API mvd_status mvd_frame_copy_metres(const mvd_frame* frame, int view, float* into, size_t count, mvd_error* error);
MVD_API mvd_status mvd_frame_copy_points(const mvd_frame* frame, int view, float* into, size_t count, mvd_error* error);

MVD_API mvd_status mvd_frame_set_stamp(mvd_frame* frame, int view, mvd_role role, const mvd_stamp* stamp,
                                       mvd_error* error);
MVD_API mvd_status mvd_frame_get_stamp(const mvd_frame* frame, int view, mvd_role role, mvd_stamp* stamp,
                                       mvd_error* error);
/* Set it after the depth map. */
MVD_API mvd_status mvd_frame_set_depth_format(mvd_frame* frame, int view, const mvd_depth_format* format,
                                              mvd_error* error);
MVD_API mvd_status mvd_frame_get_depth_format(const mvd_frame* frame, int view, mvd_depth_format* format,
                                              mvd_error* error);
/* `role` is MVD_TEXTURE or MVD_DEPTH. Whatever a depth camera lacks is its texture camera's. */
MVD_API mvd_status mvd_frame_set_camera(mvd_frame* frame, int view, mvd_role role, const mvd_camera* camera,
                                        mvd_error* error);
MVD_API mvd_status mvd_frame_get_camera(const mvd_frame* frame, int view, mvd_role role, mvd_camera* camera,
                                        mvd_error* error);

/* The camera that applies to the picture: what it lacks is the other camera's, and its intrinsics are for the picture's
 * own size, decoded or not. With `assume_lens`, an unknown lens is a Kinect's, as the renderer assumes. */
MVD_API mvd_status mvd_frame_get_effective_camera(const mvd_frame* frame, int view, mvd_role role, int assume_lens,
                                                  mvd_camera* camera, mvd_error* error);
/* Gives the texture's camera the pose of `to`. A depth camera that has a pose of its own moves along. */
MVD_API mvd_status mvd_frame_move_view(mvd_frame* frame, int view, const mvd_camera* to, mvd_error* error);
/* Changes the intrinsics to those of the same lens, with its picture scaled to that size. */
MVD_API mvd_status mvd_camera_scale(mvd_camera* camera, int width, int height, mvd_error* error);

/* As mvd_frame_describe_picture(), for a texture or depth map that a decoded frame has in its stream, decoded or not.
 */
MVD_API void mvd_frame_describe_coded_picture(const mvd_frame* frame, int view, mvd_role role, mvd_picture* picture);
/* How far a decoded frame's depth may be from its source: in stored units, or as a fraction of the sample, whichever is
 * more. Both are 0 for exact depth. It gives 0 and leaves them alone where the stream states no bound, and else 1. */
MVD_API int mvd_frame_get_error_bound(const mvd_frame* frame, double* absolute, double* relative);

/* ---- Decoding ---- */

typedef struct {
  char codec[32];
  int views;
  int fps_numerator, fps_denominator; /* 0/1 where it is unknown */
  int depth_needs_texture;            /* the depth cannot be had without decoding texture */
} mvd_stream_info;

typedef struct {
  const uint8_t* bytes; /* valid until the next call on the handle that gave it */
  size_t size;
  int key;
  int64_t pts_ns, duration_ns;
  const char* carriage; /* for the decoder's option of that name */
} mvd_packet;

/* Calls back once for each counter: frames, key-frames, depth-bytes, texture-bytes, total-bytes and others. */
typedef void (*mvd_counter_callback)(void* user, const char* name, uint64_t value);

/* The bytes of mvd_encode() as a frame of one view. Options: threads, max-samples. */
MVD_API mvd_status mvd_decode(const uint8_t* bytes, size_t size, mvd_options options, mvd_frame** frame,
                              mvd_error* error);

/* A recording: .mvd, or with the container back end MP4, Matroska or MPEG-TS. Its frames are held against the
 * stream's own numbers, so a frame keeps its number whatever is lost before it. Options: threads, max-samples, and
 * salvage (true searches an MP4 or Matroska file for its frames, and needs no index). */
typedef struct mvd_reader mvd_reader;

/* Any source of bytes. read() fills `into` with the `count` bytes at `offset`, and returns 0, or else -1. */
typedef struct {
  uint64_t size;
  int (*read)(void* user, uint64_t offset, uint8_t* into, size_t count);
  void* user;
} mvd_source;

/* Or the H.264 or H.265 track that a demuxer of your own has found. Samples are in coding order. */
typedef struct {
  int64_t pts_ns, duration_ns;
  uint32_t size;
  int key;
} mvd_sample;

typedef struct {
  const char* carriage;         /* "h264" or "h265" */
  const uint8_t* configuration; /* the avcC or hvcC record, or NULL if the samples are in Annex B */
  size_t configuration_size;
  const mvd_sample* samples;
  size_t count;
  /* As a source's. A call that it has failed may be made again, as when the bytes have arrived. It may
   * also return MVD_ERROR_DAMAGED, for a sample that will never come. */
  int (*read)(void* user, size_t sample, uint8_t* into, size_t size);
  void* user;
} mvd_track;

enum { MVD_WANT_TEXTURE = 1, MVD_WANT_DEPTH = 2, MVD_WANT_EXTRAS = 4, MVD_WANT_ALL = 7 };

MVD_API mvd_status mvd_reader_open(const char* path, mvd_options options, mvd_reader** reader, mvd_error* error);
/* The structure is copied; what it refers to must outlive the reader. */
MVD_API mvd_status mvd_reader_open_source(const mvd_source* source, mvd_options options, mvd_reader** reader,
                                          mvd_error* error);
/* All but `user` is copied. The list of samples is believed, unless the option check-frames is true. Then opening reads
 * the last sample too, and others if frames are missing. */
MVD_API mvd_status mvd_reader_open_track(const mvd_track* track, mvd_options options, mvd_reader** reader,
                                         mvd_error* error);
MVD_API void mvd_reader_free(mvd_reader* reader);
MVD_API int64_t mvd_reader_frames(const mvd_reader* reader);
MVD_API void mvd_reader_info(const mvd_reader* reader, mvd_stream_info* info);
/* The shapes of the first frame's texture and depth, as mvd_frame_describe_picture() gives them. Decodes nothing. */
MVD_API void mvd_reader_describe_picture(const mvd_reader* reader, int view, mvd_role role, mvd_picture* picture);
/* What was found damaged or cut off on opening; "" if nothing was. It lives as long as the reader. */
MVD_API const char* mvd_reader_damage(const mvd_reader* reader);
/* 1 if its writer finished the file, 0 if it did not, and -1 where the file cannot tell. */
MVD_API int mvd_reader_finished(const mvd_reader* reader);
/* The file's tracks that are not read, such as "audio (aac)", from index 0 on, until NULL. */
MVD_API const char* mvd_reader_other_track(const mvd_reader* reader, int index);
/* On the file, and on the frames that have been read. Damage that was found on opening has the code "damaged". */
MVD_API void mvd_reader_take_notes(mvd_reader* reader, mvd_note_callback callback, void* user);
/* Times count from the first frame that players show; those that an edit list hides are negative. Decodes nothing. */
MVD_API mvd_status mvd_reader_timing(const mvd_reader* reader, int64_t index, int64_t* pts_ns, int64_t* duration_ns,
                                     mvd_error* error);
/* Frames are numbered in display order, and may be read in any. `wanted` is a sum of MVD_WANT_ values; with 0, the
 * frame has only its stamps, depth formats and cameras. It is never given with a picture that differs from what was
 * coded: that is MVD_ERROR_DAMAGED, after which other frames can still be read. */
MVD_API mvd_status mvd_reader_read(mvd_reader* reader, int64_t index, unsigned wanted, mvd_frame** frame,
                                   mvd_error* error);
/* For a colour decoder of your own: a frame's place in coding order, and that of the key picture to start from. */
MVD_API mvd_status mvd_reader_locate(const mvd_reader* reader, int64_t index, int64_t* place, int64_t* key_place,
                                     mvd_error* error);
/* View 0's H.264 or H.265 picture at a place, in Annex B. Its size is 0 if the stream has none. */
MVD_API mvd_status mvd_reader_base_picture(mvd_reader* reader, int64_t place, mvd_packet* picture, mvd_error* error);
/* Goes through the whole file and checks its checksums, decoding nothing. More counters: damaged-frames; the widest
 * error bound in millionths, as max-error-micro and max-relative-error-ppm; and unbounded-frames, which state none. */
MVD_API mvd_status mvd_reader_count(mvd_reader* reader, mvd_counter_callback callback, void* user, mvd_error* error);

/* For a transport of your own. Options: carriage (mvd, h264 or h265), texture, depth and extras (false leaves those
 * pictures out), threads, max-samples. */
typedef struct mvd_decoder mvd_decoder;

typedef enum {
  MVD_WHOLE = 0,
  MVD_PLAIN_VIDEO = 1,    /* ordinary H.264 or H.265: one texture */
  MVD_PICTURE_ONLY = 2,   /* after damage: view 0's texture, perhaps with faults, and nothing else */
  MVD_FAULTY_TEXTURE = 3, /* after damage: all is right but the textures */
  MVD_ESTIMATED = 4       /* it leans on a later frame that was lost, so its pictures are only near what was coded */
} mvd_frame_state;

MVD_API mvd_status mvd_decoder_new(mvd_options options, mvd_decoder** decoder, mvd_error* error);
MVD_API void mvd_decoder_free(mvd_decoder* decoder);
/* One packet, or NULL at the end. MVD_ERROR_DAMAGED comes once for each run of damage; go on, and receive as usual. */
MVD_API mvd_status mvd_decoder_send(mvd_decoder* decoder, const uint8_t* bytes, size_t size, mvd_error* error);
/* The next frame in display order, for the caller to free, or NULL until more is sent. `state` and `packet` may be
 * NULL; the second gets the number of the packet that held the frame, from 0. */
MVD_API mvd_frame* mvd_decoder_receive(mvd_decoder* decoder, mvd_frame_state* state, int64_t* packet);
/* The shape of the stream's texture or depth, whether or not it is decoded. MVD_ABSENT before a key frame. */
MVD_API void mvd_decoder_describe_picture(const mvd_decoder* decoder, int view, mvd_role role, mvd_picture* picture);
/* Its notes have the code "damaged", one for each MVD_ERROR_DAMAGED. */
MVD_API void mvd_decoder_take_notes(mvd_decoder* decoder, mvd_note_callback callback, void* user);
/* The counters so far, as the elements' stats have them. */
MVD_API void mvd_decoder_statistics(const mvd_decoder* decoder, mvd_counter_callback callback, void* user);
/* Whether to ask the sender for a key frame. */
MVD_API int mvd_decoder_wants_key(const mvd_decoder* decoder);

/* ---- Encoding and tools: not in libmvd-decoders ---- */

/* From index 0 on, until NULL. */
MVD_API const char* mvd_codec_name(int index);
/* Calls back for each of a codec's encoding options, with its default as an option would spell it. */
typedef void (*mvd_option_callback)(void* user, const char* name, const char* initial, const char* help);
MVD_API mvd_status mvd_codec_options(const char* codec, mvd_option_callback callback, void* user, mvd_error* error);

typedef enum {
  MVD_OPTION_BOOLEAN = 0,
  MVD_OPTION_INTEGER = 1,
  MVD_OPTION_REAL = 2,
  MVD_OPTION_CHOICE = 3, /* one of its choices */
  MVD_OPTION_FLAGS = 4   /* any of them, with + between */
} mvd_option_type;

typedef struct {
  const char *name, *initial, *help;
  mvd_option_type type;
  double lowest, highest;     /* of a number */
  const char* const* choices; /* ends with NULL */
} mvd_option;

/* The same, with each option's type and range. They last until the callback returns. */
MVD_API mvd_status mvd_codec_describe_options(const char* codec, void (*each)(void* user, const mvd_option* option),
                                              void* user, mvd_error* error);

/* One depth map to bytes, which are also an .mvd file of one frame. Options: codec (lossless), and its own. */
MVD_API mvd_status mvd_encode(const mvd_picture* depth, mvd_options options, uint8_t** bytes, size_t* size,
                              mvd_error* error);
MVD_API void mvd_bytes_free(uint8_t* bytes);

/* Options: codec and its own, fps (30; "30000/1001" too), and container (mvd, mp4 or mkv; by default the name's
 * ending). With the lossless codec, depth-key-int-max is 1 unless it is given. A file of that name is
 * replaced when the first frame is written, and whoever is reading it can go on. If the process is killed, the file has
 * every frame that the codec was not holding back. */
typedef struct mvd_writer mvd_writer;

MVD_API mvd_status mvd_writer_open(const char* path, mvd_options options, mvd_writer** writer, mvd_error* error);

/* Any place for bytes. write() takes the `count` bytes that belong at `offset`, and returns 0, or else -1. */
typedef struct {
  int (*write)(void* user, uint64_t offset, const uint8_t* bytes, size_t count);
  int can_rewrite; /* if 0, each write starts where the last ended, and an MP4 stays fragmented */
  void* user;
} mvd_sink;

/* The option container is needed. The structure is copied; what it refers to must outlive the writer. */
MVD_API mvd_status mvd_writer_open_sink(const mvd_sink* sink, mvd_options options, mvd_writer** writer,
                                        mvd_error* error);
/* All frames have the same textures and depth maps, in size and format. */
MVD_API mvd_status mvd_writer_write(mvd_writer* writer, const mvd_frame* frame, mvd_error* error);
/* Completes the file. Freeing a writer does so too, but cannot say whether it worked. A child of a fork
 * that has written no frame leaves the file to its parent when it frees the writer. */
MVD_API mvd_status mvd_writer_finish(mvd_writer* writer, mvd_error* error);
MVD_API void mvd_writer_free(mvd_writer* writer);
/* On the frames so far: times that were mended, and depth or cameras that are probably not what was meant. */
MVD_API void mvd_writer_take_notes(mvd_writer* writer, mvd_note_callback callback, void* user);
MVD_API void mvd_writer_statistics(const mvd_writer* writer, mvd_counter_callback callback, void* user);

/* For a transport of your own. Options: codec and its own, fps, and carriage (mvd, or video for H.264 or H.265). */
typedef struct mvd_encoder mvd_encoder;

MVD_API mvd_status mvd_encoder_new(mvd_options options, mvd_encoder** encoder, mvd_error* error);
MVD_API void mvd_encoder_free(mvd_encoder* encoder);
/* Changes some of the codec's options from the next frame on. */
MVD_API mvd_status mvd_encoder_configure(mvd_encoder* encoder, mvd_options options, mvd_error* error);
/* One frame, or NULL at the end. */
MVD_API mvd_status mvd_encoder_send(mvd_encoder* encoder, const mvd_frame* frame, int force_key, mvd_error* error);
/* Gives 1 and the next packet in coding order, or 0 until more is sent. */
MVD_API int mvd_encoder_receive(mvd_encoder* encoder, mvd_packet* packet);
/* When to decode the last packet that was received, as a muxer needs it. It is before pts_ns if frames are reordered.
 */
MVD_API int64_t mvd_encoder_decoding_time(const mvd_encoder* encoder);
MVD_API void mvd_encoder_take_notes(mvd_encoder* encoder, mvd_note_callback callback, void* user);
MVD_API void mvd_encoder_statistics(const mvd_encoder* encoder, mvd_counter_callback callback, void* user);

/* Lays a user's settings over what a depth map of such samples says of itself. Options: depth-format (metric, inverse,
 * disparity or kinect-raw), depth-scale, z-near, z-far. With no depth-format, a range makes the depth inverse, and a
 * scale makes it metric if it had none. `callback` may be NULL. */
MVD_API mvd_status mvd_depth_format_amend(mvd_depth_format* format, mvd_format samples, mvd_options options,
                                          mvd_note_callback callback, void* user, mvd_error* error);

/* Puts the pictures of several cameras together into frames, by their times. Each picture of input 0 comes with the
 * nearest of every other input. One that is nearest to none gets a frame of its own, so no picture is dropped. */
typedef struct mvd_pairing mvd_pairing;

typedef struct {
  int64_t number; /* counts the input's pictures from 0; -1 if it has none at all */
  int repeat;     /* the picture is not of this frame's time, and has its place in another frame */
} mvd_paired_picture;

MVD_API mvd_status mvd_pairing_new(int inputs, mvd_pairing** pairing, mvd_error* error);
MVD_API void mvd_pairing_free(mvd_pairing* pairing);
/* The input whose next picture must be sent before a frame can be made, or -1 if there is none. */
MVD_API int mvd_pairing_awaited(const mvd_pairing* pairing);
/* The time of an input's next picture, or NULL at its end. */
MVD_API mvd_status mvd_pairing_send(mvd_pairing* pairing, int input, const int64_t* time_ns, mvd_error* error);
/* Gives 1 and the next frame, with a picture for each input; or 0 if an input is awaited, or at the end. */
MVD_API int mvd_pairing_receive(mvd_pairing* pairing, mvd_paired_picture* pictures);

/* A frame of one texture, as seen from a new viewpoint. Options: position, baseline, translate-x, translate-y,
 * translate-z, yaw, pitch, roll, speed-preset, threads. */
MVD_API mvd_status mvd_frame_render(const mvd_frame* frame, mvd_options options, mvd_frame** view, mvd_error* error);

/* The frame with each view's pictures at one size, as the camera of its MVD_TEXTURE or its MVD_DEPTH would see them
 * through a lens with no distortion. Depth that was not measured is a hole, and colour that was not seen is black. */
MVD_API mvd_status mvd_frame_align(const mvd_frame* frame, mvd_role to, mvd_frame** result, mvd_error* error);
/* As mvd_frame_copy_points(), but in the world. A view with no pose stands at the origin. */
MVD_API mvd_status mvd_frame_copy_world_points(const mvd_frame* frame, int view, float* into, size_t count,
                                               mvd_error* error);
/* Red, green, blue and alpha for each depth sample; `count` is in bytes. All four are 0 for a hole, and for a point
 * that the colour camera could not see. */
MVD_API mvd_status mvd_frame_copy_point_colors(const mvd_frame* frame, int view, uint8_t* into, size_t count,
                                               mvd_error* error);

/* Cameras from a file, or from several with commas between. `cameras` names them by view, or is NULL. */
typedef struct mvd_calibration mvd_calibration;

MVD_API mvd_status mvd_calibration_open(const char* paths, const char* cameras, mvd_calibration** calibration,
                                        mvd_error* error);
MVD_API void mvd_calibration_free(mvd_calibration* calibration);
/* Gives a frame that has its pictures the cameras, and whatever the file says of the depth. `number` is the frame's,
 * for cameras that change. */
MVD_API mvd_status mvd_calibration_apply(const mvd_calibration* calibration, mvd_frame* frame, int64_t number,
                                         mvd_error* error);
/* Calls `each` with a sentence for whatever can be applied to such a frame but is probably not meant, such as a lens
 * that was calibrated for a picture of another shape. */
MVD_API mvd_status mvd_calibration_check(const mvd_calibration* calibration, const mvd_frame* frame,
                                         void (*each)(void* user, const char* doubt), void* user, mvd_error* error);
/* Notes on the file for such a frame. Those on its cameras come from the writer. The options are those that you will
 * give to mvd_depth_format_amend(). */
MVD_API mvd_status mvd_calibration_notes(const mvd_calibration* calibration, const mvd_frame* frame,
                                         mvd_options options, mvd_note_callback callback, void* user, mvd_error* error);

/* The file's cameras, from index 0 on, until NULL. A name lives as long as the calibration. */
MVD_API const char* mvd_calibration_camera_name(const mvd_calibration* calibration, int index);

typedef struct {
  mvd_camera texture_camera, depth_camera;
  int has_depth_format; /* the file says what the depth values mean */
  mvd_depth_format depth_format;
} mvd_view_geometry;

/* What the file says of one of so many views, in frame 0. Only the formats and sizes of the pictures are read; either
 * may be NULL. */
MVD_API mvd_status mvd_calibration_read(const mvd_calibration* calibration, int view, int views,
                                        const mvd_picture* texture, const mvd_picture* depth,
                                        mvd_view_geometry* geometry, mvd_error* error);

#ifdef __cplusplus
}
#endif

#endif
