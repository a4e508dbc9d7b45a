<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>example</groupId>
  <artifactId>hello</artifactId>
  <version>1</version>

  <properties>
    <project.build.sourceEncoding>UTF-8</project.build.sourceEncoding>
    <kotlin.compiler.daemon>false</kotlin.compiler.daemon>
    <exec.mainClass>FirstKt</exec.mainClass>
    <sources>src/main/kotlin</sources>
  </properties>

  <dependencies>
    <dependency>
      <groupId>rhibe</groupId>
      <artifactId>rhibe</artifactId>
      <version>0.1.0</version>
    </dependency>
  </dependencies>

  <build>
    <defaultGoal>kotlin:compile exec:java</defaultGoal>
    <sourceDirectory>${sources}</sourceDirectory>
    <plugins>
      <plugin>
        <groupId>org.jetbrains.kotlin</groupId>
        <artifactId>kotlin-maven-plugin</artifactId>
        <version>2.4.21</version>
      </plugin>
      <plugin>
        <groupId>org.codehaus.mojo</groupId>
        <artifactId>exec-maven-plugin</artifactId>
        <version>3.6.4</version>
        <configuration>
          <cleanupDaemonThreads>false</cleanupDaemonThreads>
        </configuration>
      </plugin>
    </plugins>
  </build>

  <profiles>
    <!-- Compiles android/, against Android 7's classes as Robolectric ships them. An app needs none of this. -->
    <profile>
      <id>android</id>
      <properties><sources>android</sources></properties>
      <dependencies>
        <dependency>
          <groupId>org.robolectric</groupId>
          <artifactId>android-all</artifactId>
          <version>7.0.0_r1-robolectric-r1</version>
        </dependency>
      </dependencies>
    </profile>
  </profiles>
</project>
