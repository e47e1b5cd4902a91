/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* libgstmvd-1.0: multi-view video plus depth on ordinary GStreamer video buffers.
 *
 * A raw MVD buffer is video/x-raw whose picture is view 0's texture, or its depth if it has no texture. That picture
 * is the base. A GstMvdMeta holds the other pictures, the depth formats and the cameras.
 *
 * Call gst_init() first. Any number of threads may read a meta; change it only while its buffer is writable.
 *
 * Later releases keep every function, value and structure size. They may add functions, values of the enumerations,
 * and fields in the reserved space, where zero will mean what the structure means today.
 */
#ifndef GST_MVD_H
#define GST_MVD_H

#include <gst/video/video.h>

G_BEGIN_DECLS

#define GST_MVD_API __attribute__((visibility("default")))
#define GST_MVD_MAX_VIEWS 64

/* Infrared and confidence are GRAY8 or GRAY16, and are never the base. Each picture's capture time is a
 * GstReferenceTimestampMeta of timestamp/x-unix on its own buffer. */
typedef enum { GST_MVD_TEXTURE = 0, GST_MVD_DEPTH = 1, GST_MVD_INFRARED = 2, GST_MVD_CONFIDENCE = 3 } GstMvdRole;

typedef enum {
  GST_MVD_LENS_PERSPECTIVE = 0, /* OpenCV's usual model */
  GST_MVD_LENS_FISHEYE = 1      /* Kannala and Brandt's: the first four terms of the distortion are k1 to k4 */
} GstMvdLensModel;

typedef enum {
  GST_MVD_DEPTH_METRIC = 0,    /* value / scale metres; 0 and 65535 are no reading */
  GST_MVD_DEPTH_INVERSE = 1,   /* 1/z runs from 1/z_far at 0 to 1/z_near at full scale */
  GST_MVD_DEPTH_DISPARITY = 2, /* value / scale pixels between neighbouring views; 0 is no reading */
  GST_MVD_DEPTH_KINECT_RAW = 3 /* 2047 is no reading */
} GstMvdDepthKind;

/* Fill it with gst_mvd_depth_format_init() first. */
typedef struct {
  GstMvdDepthKind kind;
  gdouble scale;
  gdouble z_near;
  gdouble z_far;
  gboolean world_z; /* distances are the world's z coordinate, not the camera's */
  gpointer reserved[GST_PADDING];
} GstMvdDepthFormat;

/* Zero it first. With no intrinsics a camera sees 63 degrees across, and with no poses the views stand on a line.
 * Axes: x right, y down, z forward. The centre of the top-left pixel is (0, 0). */
typedef struct {
  gboolean has_intrinsics;
  gdouble fx, fy, cx, cy, skew; /* in pixels */
  gdouble distortion[14];       /* in OpenCV's order */
  gint width, height;           /* the picture size that the intrinsics belong to */
  gboolean has_pose;
  gdouble rotation[9]; /* row by row: a world point p lies at rotation * (p - centre) */
  gdouble centre[3];   /* in the unit of the distances, as a rule metres */
#ifdef __GI_SCANNER__  /* which would leave a nameless union out of the size */
  GstMvdLensModel lens_model;
  gpointer reserved[GST_PADDING - 1];
#else
  union {
    gpointer reserved[GST_PADDING];
    GstMvdLensModel lens_model;
  };
#endif
} GstMvdCamera;

/* Opaque. It begins with a GstMeta, so it may be cast to one, as for gst_buffer_remove_meta(). */
typedef struct GstMvdMeta GstMvdMeta;

#define GST_MVD_META_API_TYPE (gst_mvd_meta_api_get_type())
#define GST_MVD_META_INFO (gst_mvd_meta_get_info())

/* Sets the default parameters of a kind. */
GST_MVD_API void gst_mvd_depth_format_init(GstMvdDepthFormat* format, GstMvdDepthKind kind);
/* The distance that a stored value of 8 or 16 bits means, or NAN for no reading. Only disparity uses
 * focal_baseline: fx times the distance between neighbouring views. */
GST_MVD_API gdouble gst_mvd_depth_format_distance(const GstMvdDepthFormat* format, guint value, guint bits,
                                                  gdouble focal_baseline);

/* Sets the fields mvd-views and mvd-base on writable caps. With 0 views it removes them. */
GST_MVD_API void gst_mvd_caps_set_views(GstCaps* caps, guint n_views, GstMvdRole base);
/* The number of views in the caps' first structure, or 0 for plain video. base may be NULL. */
GST_MVD_API guint gst_mvd_caps_get_views(const GstCaps* caps, GstMvdRole* base);

/* GStreamer has no float grey format. This makes a description of 32-bit float depth that gst_video_frame_map() takes;
 * its format reads as GST_VIDEO_FORMAT_ENCODED. As the base, such depth has the caps video/x-depth-float. */
GST_MVD_API void gst_mvd_video_info_set_float(GstVideoInfo* info, guint width, guint height);
GST_MVD_API gboolean gst_mvd_video_info_is_float(const GstVideoInfo* info);

GST_MVD_API GType gst_mvd_meta_api_get_type(void);
GST_MVD_API const GstMetaInfo* gst_mvd_meta_get_info(void);

/* Adds a meta to a writable buffer, in place of any that it has. info describes the buffer's own picture. The buffer
 * owns the meta, and a copy of the buffer shares the other pictures. */
GST_MVD_API GstMvdMeta* gst_buffer_add_mvd_meta(GstBuffer* buffer, const GstVideoInfo* info, guint n_views,
                                                GstMvdRole base);
/* NULL if there is none. */
GST_MVD_API GstMvdMeta* gst_buffer_get_mvd_meta(GstBuffer* buffer);

/* A picture of a raw MVD buffer whose caps give buffer_info, or NULL if it is absent or the buffer has no meta.
 * It is borrowed and only for reading; for the base it is the buffer itself. info is filled in for
 * gst_video_frame_map(). */
GST_MVD_API GstBuffer* gst_buffer_get_mvd_picture(GstBuffer* buffer, const GstVideoInfo* buffer_info, guint view,
                                                  GstMvdRole role, GstVideoInfo* info);

GST_MVD_API guint gst_mvd_meta_get_n_views(const GstMvdMeta* meta);
/* Which picture of view 0 is the base. info, unless NULL, gets what it was before any stock element converted it. */
GST_MVD_API GstMvdRole gst_mvd_meta_get_base(const GstMvdMeta* meta, GstVideoInfo* info);

/* Takes a reference to picture, which must not be the base. NULL removes a picture. */
GST_MVD_API void gst_mvd_meta_set_picture(GstMvdMeta* meta, guint view, GstMvdRole role, GstBuffer* picture,
                                          const GstVideoInfo* info);

/* A repeat is a picture that another frame has too, because its camera gave none for this one. */
GST_MVD_API void gst_mvd_meta_set_repeat(GstMvdMeta* meta, guint view, GstMvdRole role, gboolean repeat);
GST_MVD_API gboolean gst_mvd_meta_get_repeat(const GstMvdMeta* meta, guint view, GstMvdRole role);

/* Optional: the base's brightness on a grid of 8 by 8, row by row, by which later elements notice that it was flipped
 * or cropped. The getter gives NULL if it was not set. */
#define GST_MVD_THUMBNAIL_SIDE 8
GST_MVD_API void gst_mvd_meta_set_thumbnail(GstMvdMeta* meta, const gfloat* cells);
GST_MVD_API const gfloat* gst_mvd_meta_get_thumbnail(const GstMvdMeta* meta);

/* Until it is set, a view's depth is in millimetres at 16 bits, inverse at 8, and in metres as floats. */
GST_MVD_API void gst_mvd_meta_set_depth_format(GstMvdMeta* meta, guint view, const GstMvdDepthFormat* format);
GST_MVD_API void gst_mvd_meta_get_depth_format(const GstMvdMeta* meta, guint view, GstMvdDepthFormat* format);

/* The getter gives what was set, or zeros. A depth camera with no intrinsics or no pose has its texture camera's. */
GST_MVD_API void gst_mvd_meta_set_camera(GstMvdMeta* meta, guint view, GstMvdRole role, const GstMvdCamera* camera);
GST_MVD_API void gst_mvd_meta_get_camera(const GstMvdMeta* meta, guint view, GstMvdRole role, GstMvdCamera* camera);

G_END_DECLS

#endif
