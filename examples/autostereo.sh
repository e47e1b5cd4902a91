#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# From planar YUV files and an HTM camera file to the 28 views of an autostereoscopic display.
#
#   examples/autostereo.sh 1024x768 cam_balloons.cfg 1,3,5 balloons_%s.yuv depth_balloons_%s.yuv out
#
# Each %s stands for a camera's number. Textures and depth are 8-bit 4:2:0. It writes out.mp4, which any HEVC player
# shows, and out.yuv, where each I420 picture holds all 28 views as tiles. QP and PRESET may be set.
set -euo pipefail
if (($# != 6)); then
  echo "usage: $0 WIDTHxHEIGHT CAMERA_FILE CAMERA,CAMERA,... TEXTURE_PATTERN DEPTH_PATTERN OUTPUT" >&2
  exit 2
fi
width=${1%x*} height=${1#*x}
planar=(rawvideoparse "width=$width" "height=$height" framerate=30/1)
# Depth is the luma plane of each picture, taken as it is: a conversion would change its range.
luma=("${planar[@]}" format=gray8 "frame-size=$((width * height * 3 / 2))" "plane-strides=<$width>")

inputs=()
view=0
for camera in ${3//,/ }; do
  inputs+=(filesrc "location=${4//%s/$camera}" ! "${planar[@]}" format=i420 ! "mux.texture_$view")
  inputs+=(filesrc "location=${5//%s/$camera}" ! "${luma[@]}" ! "mux.depth_$view")
  view=$((view + 1))
done

gst-launch-1.0 -q "${inputs[@]}" mvdmux name=mux "calibration=$2" "cameras=$3" \
  ! mvdhevcenc "qp=${QP:-30}" "speed-preset=${PRESET:-medium}" ! h265parse ! mp4mux ! filesink "location=$6.mp4"
gst-launch-1.0 -q filesrc "location=$6.mp4" ! qtdemux ! h265parse ! mvdhevcdec ! vsrssynth layout=tiles views=28 \
  ! video/x-raw,format=I420 ! filesink "location=$6.yuv"
