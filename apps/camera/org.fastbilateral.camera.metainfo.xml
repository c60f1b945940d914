<?xml version="1.0" encoding="UTF-8"?>
<component type="desktop-application">
  <id>org.fastbilateral.camera</id>
  <name>Fastbilateral Camera</name>
  <summary>Draw or smooth your camera's picture, live</summary>
  <metadata_license>MIT</metadata_license>
  <project_license>MIT</project_license>
  <description>
    <p>
      Shows a camera or a clip as a cartoon, as a sketch, with smoother skin or with less noise. It
      saves snapshots, records clips with sound, and offers the picture to calls as a virtual camera.
    </p>
  </description>
  <launchable type="desktop-id">org.fastbilateral.camera.desktop</launchable>
  <provides>
    <binary>fastbilateral-camera</binary>
  </provides>
  <content_rating type="oars-1.1"/>
</component>
