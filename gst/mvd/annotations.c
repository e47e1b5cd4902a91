/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* For g-ir-scanner alone: who owns each pointer of mvd.h, which says what the functions do.
 * A GstVideoInfo that is filled in is not marked as an output. Its typelib has too small a size, so gi would allocate
 * too little; callers pass one from gst_video_info_new(). */

/**
 * gst_mvd_depth_format_init:
 * @format: (out caller-allocates):
 * @kind:
 */

/**
 * gst_mvd_caps_get_views:
 * @caps:
 * @base: (out) (optional):
 */

/**
 * gst_mvd_video_info_set_float:
 * @info:
 * @width:
 * @height:
 */

/**
 * gst_buffer_add_mvd_meta:
 * @buffer:
 * @info:
 * @n_views:
 * @base:
 *
 * Returns: (transfer none):
 */

/**
 * gst_buffer_get_mvd_meta:
 * @buffer:
 *
 * Returns: (transfer none) (nullable):
 */

/**
 * gst_buffer_get_mvd_picture:
 * @buffer:
 * @buffer_info:
 * @view:
 * @role:
 * @info:
 *
 * Returns: (transfer none) (nullable):
 */

/**
 * gst_mvd_meta_get_base:
 * @meta:
 * @info: (nullable):
 */

/**
 * gst_mvd_meta_set_picture:
 * @meta:
 * @view:
 * @role:
 * @picture: (nullable):
 * @info: (nullable):
 */

/**
 * gst_mvd_meta_set_thumbnail:
 * @meta:
 * @cells: (array fixed-size=64):
 */

/**
 * gst_mvd_meta_get_thumbnail:
 * @meta:
 *
 * Returns: (array fixed-size=64) (transfer none) (nullable):
 */

/**
 * gst_mvd_meta_get_depth_format:
 * @meta:
 * @view:
 * @format: (out caller-allocates):
 */

/**
 * gst_mvd_meta_get_camera:
 * @meta:
 * @view:
 * @role:
 * @camera: (out caller-allocates):
 */
